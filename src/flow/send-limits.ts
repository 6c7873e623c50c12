import { digest } from '../support/secrets';
import { DAY, HOUR, SECOND } from '../support/time';
import { isPhone, userKey, withoutExtension, type CredentialRef } from './records/account';
import { ledgerSlot, within, type Ledger, type Send, type WithLedger } from './records/ledger';
import { Sheet, type Slot } from './records/sheet';
import { refuse, secondsUntil, type Refusal } from './refusal';
import type { Scope } from './services';
import type { Limits } from './settings';

/** Enrollment has a budget of its own, or a stranger could use up the owner's. */
export type Budget = 'owner' | 'enrollment';

/** What went to one number or address in the last day, whoever asked. */
interface DestinationLog {
  sends: { id: string; at: number; budget: Budget; userKey: string; credentialKey?: string }[];
}

const logSlot: Slot<DestinationLog> = {
  key: 'sends',
  revive: (stored) => ({ sends: (stored as DestinationLog | undefined)?.sends.filter(within(DAY)) ?? [] }),
  expiresAt: ({ sends }) => Math.max(0, ...sends.map(({ at }) => at + DAY)),
};

/** SMS and voice to one number share a destination, whatever its extension. */
export const destinationOf = (ref: CredentialRef): string =>
  `to:${digest(isPhone(ref) ? withoutExtension(ref.credential) : ref.credential.toLowerCase())}`;

const openLog = ({ storage }: Scope, destination: string): Promise<Sheet<{ log: DestinationLog }>> =>
  new Sheet(storage, destination, { log: logSlot }).load();

/** Why one more send would be too many, if it would. */
export function overCap(sends: readonly { at: number }[], limits: Limits): Refusal | undefined {
  const freeAt = (cap: number, period: number): number => (sends.at(-cap)?.at ?? -Infinity) + period;
  const at = Math.max(freeAt(limits.sendsPerHour, HOUR), freeAt(limits.sendsPerDay, DAY));
  return Date.now() < at ? refuse('too_many_sends', { retryAfter: secondsUntil(at) }) : undefined;
}

/** Seconds until the cooldown after a send is over. */
export function resendIn({ at }: { at: number }, { resendSeconds }: Limits): number {
  const end = at + resendSeconds * SECOND;
  return Date.now() < end ? secondsUntil(end) : 0;
}

/** A login notes a used code in its user's ledger alone, to save a round trip. So the next send looks there. */
async function wasCodeUsed({ storage }: Scope, send: DestinationLog['sends'][number]): Promise<boolean> {
  const sheet = await new Sheet<WithLedger>(storage, send.userKey, { ledger: ledgerSlot }).load();
  return sheet.records().ledger.sends.some(({ id, state }) => id === send.id && state === 'used');
}

/** Takes one send from the destination's budget, or says why not. */
export async function reserveAtDestination(
  scope: Scope,
  send: Send,
  budget: Budget,
): Promise<Refusal | undefined> {
  const { limits } = scope.settings;
  const sheet = await openLog(scope, send.destination);
  return sheet.change(async ({ log }) => {
    const counted = log.sends.filter((other) => other.budget === budget);
    const capped = overCap(counted, limits);
    if (capped) return capped;

    const last = counted.at(-1);
    const retryAfter = last ? resendIn(last, limits) : 0;
    if (last && retryAfter > 0 && !(await wasCodeUsed(scope, last)))
      return refuse('send_too_soon', { retryAfter });

    const { id, credentialKey } = send;
    log.sends.push({ id, at: Date.now(), budget, userKey: userKey(scope.userId), credentialKey });
    return undefined;
  });
}

export async function releaseAtDestination(scope: Scope, send: Send): Promise<void> {
  const sheet = await openLog(scope, send.destination);
  await sheet.change(({ log }) => {
    log.sends = log.sends.filter(({ id }) => id !== send.id);
  });
}

/** The send whose code is the credential's live one, if `askedBy` asked for it. VIP keeps only the last. */
export function liveSend(ledger: Ledger, credentialKey: string, askedBy: string): Send | undefined {
  const last = ledger.sends.findLast((send) => send.credentialKey === credentialKey);
  return last?.askedBy === askedBy && last.state === 'sent' ? last : undefined;
}

/** Whether no other user has had a code sent to the same credential since. */
export async function isLastForEveryone(scope: Scope, send: Send): Promise<boolean> {
  const { log } = (await openLog(scope, send.destination)).records();
  return log.sends.findLast(({ credentialKey }) => credentialKey === send.credentialKey)?.id === send.id;
}

export function setSendState(ledger: Ledger, sendId: string | undefined, state: Send['state']): void {
  for (const send of ledger.sends) if (send.id === sendId) send.state = state;
}
