import { randomId } from '../../support/secrets';
import { DAY } from '../../support/time';
import { hasEndedInAccount } from '../access/ended-sessions';
import { refuseIfEnded } from '../access/liveness';
import { newProof, type LoginDecision } from '../access/proof';
import type { SignedInContext, UserContext } from '../core/context';
import { emit } from '../core/events';
import { refuse, type Outcome } from '../core/refusal';
import { changeAccount } from '../records/account';
import { deviceTokenHash, liveDevices } from '../records/devices';

const MAX_DEVICES = 20;

/** Gives the browser's token, unless the option is off or the login did not prove a factor. */
export async function rememberDevice(
  context: UserContext,
  decision: LoginDecision,
  browser: { label: string; oldToken: string | undefined },
): Promise<{ token: string; expiresAt: number } | undefined> {
  const { rememberDays } = context.settings;
  if (rememberDays === undefined || decision.method === 'temporary_code') return undefined;

  const token = randomId(32);
  const createdAt = Date.now();
  const expiresAt = createdAt + rememberDays * DAY;
  const device = {
    id: randomId(9),
    tokenHash: deviceTokenHash(token),
    method: decision.method,
    label: browser.label,
    createdAt,
    expiresAt,
  };
  const isStored = await changeAccount(context, (account) => {
    const isStillProof = account.factors.some(({ id, suspended }) => id === decision.factorId && !suspended);
    if (!isStillProof || hasEndedInAccount(newProof('', context.userId, decision), account)) return false;
    const others = liveDevices(context, account).filter(
      ({ tokenHash }) => tokenHash !== deviceTokenHash(browser.oldToken ?? ''),
    );
    account.devices = [...others, device].slice(-MAX_DEVICES);
    return true;
  });
  if (!isStored) return undefined;
  emit(context, 'device_remembered', { deviceId: device.id });
  return { token, expiresAt };
}

export async function forgetDevice(context: SignedInContext, deviceId: string): Promise<Outcome> {
  const outcome = await changeAccount(context, (account): Outcome => {
    const revoked = refuseIfEnded(context, account);
    if (revoked) return revoked;
    if (!account.devices.some(({ id }) => id === deviceId)) return refuse('unknown_device');
    account.devices = account.devices.filter(({ id }) => id !== deviceId);
    return { ok: true };
  });
  if (outcome.ok) emit(context, 'device_forgotten', { deviceId });
  return outcome;
}
