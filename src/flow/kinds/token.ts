import type { TokenInformation } from '../../client';
import { lazy } from '../../support/lazy';
import { AdminError } from '../core/admin-error';
import { maskAllButEnd, readCredentialId } from '../core/read-input';
import { refuse } from '../core/refusal';
import { isAboutCredential, isVipError } from '../core/vip-errors';
import type * as Push from '../push/vip-calls';
import type { CredentialRef } from '../records/account';
import type { FactorKind, Method } from './kind';
import { activateOrValidate, validate } from './vip-code-calls';

const pushCode = lazy(() => (require('../push/vip-calls') as typeof Push).push);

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

function canSignIn({ state, expiresAt, adapter }: TokenInformation): boolean {
  const isExpired = expiresAt !== undefined && expiresAt.getTime() <= Date.now();
  const isSigner = adapter?.toUpperCase().includes('OCRA') ?? false;
  return ['new', 'inactive', 'enabled'].includes(state) && !isExpired && !isSigner;
}

/** The VIP Access app on a phone shows the request, and the user taps Approve. */
const push: Method = {
  name: 'push',
  signsIn: true,
  worksFor: (factor, settings) => settings.push !== undefined && factor.pushLookup?.canPush === true,
  offer: (...args) => pushCode().offer(...args),
  onPhone: {
    canAsk: (...args) => pushCode().onPhone.canAsk(...args),
    ask: (...args) => pushCode().onPhone.ask(...args),
    poll: (...args) => pushCode().onPhone.poll(...args),
  },
};

/** The VIP Access app, a key fob or a card. It shows a code without being asked. */
export const token: FactorKind = {
  ...withCredentialId,
  countsAsEnrolled: true,
  // As many as one ValidateMultiple takes.
  maxPerUser: 5,
  methods: [
    {
      name: 'token',
      signsIn: true,
      locksAfterMisses: true,
      offer: () => ({}),
      check: (context, tokens, typed) => validate(context, tokens, typed, idOf),
      resync: ({ client }, { credential }, codes) => client.synchronize({ credential, ...codes }),
    },
    push,
  ],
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
      // It costs an attempt, or one account could search VIP for IDs.
      proof.cost.isMiss = true;
      return refuse('credential_refused');
    },
  },
};
