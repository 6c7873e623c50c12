import type { TokenInformation } from '../../client';
import { isBlank, readCode, readCredentialId, readLabel } from '../core/read-input';
import { isTaken } from '../account/credential-owners';
import { refuse, type Outcome } from '../core/refusal';
import type { Fields, RequestContext } from '../core/context';
import { isAboutCredential } from '../core/outages';
import { openEnrollment, refuseCandidate, type Candidate } from './enrollment';
import { proveAndStore, type Enrolled } from './prove';

function canBeLoginToken({ state, expiresAt, adapter }: TokenInformation): boolean {
  const isExpired = expiresAt !== undefined && expiresAt.getTime() <= Date.now();
  const isSigner = adapter?.toUpperCase().includes('OCRA') ?? false;
  return ['new', 'inactive', 'enabled'].includes(state) && !isExpired && !isSigner;
}

export async function enrollToken(context: RequestContext, fields: Fields): Promise<Outcome<Enrolled>> {
  const enrollment = await openEnrollment(context);
  if (!enrollment.ok) return enrollment;
  if (!context.settings.enrollableTypes.includes('token')) return refuse('enrollment_forbidden');
  const id = readCredentialId(fields.credentialId);
  if (!id.ok) return id;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const next = isBlank(fields.nextCode) ? undefined : readCode(fields.nextCode, 'nextCode');
  if (next?.ok === false) return next;
  const named = readLabel(fields.label);
  if (!named.ok) return named;

  const candidate: Candidate = { type: 'token', credential: id.credential, label: named.label };
  const refusal = await refuseCandidate(context, enrollment.account, candidate);
  if (refusal) return refusal;

  return proveAndStore(context, enrollment, {
    candidate,
    code: typed.code,
    nextCode: next?.code,
    async prepare(cost) {
      // Asked before VIP is, so that nobody can lock another user's token from here.
      if (await isTaken(context, candidate)) return refuse('credential_refused');
      const token = await context.client
        .getTokenInformation({ credential: id.credential })
        .catch((error: unknown) => {
          if (isAboutCredential(error)) return undefined;
          throw error;
        });
      if (token && canBeLoginToken(token)) return { ok: true, isEnabled: token.state === 'enabled' };
      // It costs an attempt, or one account could search VIP for IDs.
      cost.isMiss = true;
      return refuse('credential_refused');
    },
  });
}
