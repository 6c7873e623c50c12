import type { TokenInformation } from '../../client';
import { AdminError } from '../core/admin-error';
import { maskAllButEnd, readCredentialId } from '../core/read-input';
import { refuse } from '../core/refusal';
import { isAboutCredential, isVipError } from '../core/vip-errors';
import type { CredentialRef } from '../records/account';
import type { FactorKind } from './kind';
import { activateOrValidate, validate } from './vip-code-calls';

const idOf = ({ credential }: CredentialRef): string => credential;

/** What tokens and signers share. A token and a signer with one ID are one device. */
export const withCredentialId = {
  identity: ({ credential }) => ['token', credential.toLowerCase()],
  hint: ({ credential }) => maskAllButEnd(credential),
  atVip: idOf,
  hasCredentialId: true,
  admin: {
    read(written) {
      const id = readCredentialId(written);
      if (id.ok) return id.credential;
      throw new AdminError('malformed_request', 'A credential ID is a text of 4 to 40 letters and digits.');
    },
    search: readCredentialId,
  },
} satisfies Partial<FactorKind>;

/** `adapter` is VIP's name for a credential's algorithm. */
export const isSignerAdapter = (adapter: string | undefined): boolean =>
  adapter?.toUpperCase().includes('OCRA') ?? false;

function canSignIn({ state, expiresAt, adapter }: TokenInformation): boolean {
  const isExpired = expiresAt !== undefined && expiresAt.getTime() <= Date.now();
  return ['new', 'inactive', 'enabled'].includes(state) && !isExpired && !isSignerAdapter(adapter);
}

/** A VIP token: the VIP Access app, a key fob or a card. It shows codes by itself. The app also takes pushes: see flow/push/. */
export const token: FactorKind = {
  ...withCredentialId,

  // As many as one ValidateMultiple takes.
  maxPerUser: 5,
  code: {
    name: 'token',
    locksAfterMisses: true,
    check: (context, tokens, typed) => validate(context, tokens, typed, idOf),
    resync: ({ client }, { credential }, codes) => client.synchronize({ credential, ...codes }),
  },
  enrollment: {
    form: 'token',
    read: (fields) => readCredentialId(fields.credentialId),
    async prove(context, { credential }, proof) {
      const found = await context.client.getTokenInformation({ credential }).catch((error: unknown) => {
        if (isVipError(error, 'credential_not_authorized')) return 'withheld' as const;
        if (isAboutCredential(error)) return undefined;
        throw error;
      });
      // VIP may not speak of a token that this account has never activated. ActivateToken will tell.
      if (found === 'withheld') return activateOrValidate(context, credential, proof);
      if (found && canSignIn(found)) {
        const proved = await activateOrValidate(context, credential, {
          ...proof,
          isEnabled: found.state === 'enabled',
        });
        return proved.ok ? { ...proved, expiresAt: found.expiresAt?.getTime() } : proved;
      }
      // This counts as a wrong guess, to prevent the enumeration of credential IDs.
      proof.cost.isMiss = true;
      return refuse('credential_refused');
    },
  },
};
