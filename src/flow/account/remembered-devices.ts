import { digest, isSameSecret, randomId } from '../../support/secrets';
import { DAY } from '../../support/time';
import { emit } from '../core/events';
import { refuseIfRevoked } from './recent-check';
import { newProof, type LoginDecision } from '../core/proof';
import { changeAccount, type Account, type StoredDevice } from '../records/account';
import { hasEnded } from '../core/ended-sessions';
import { refuse, type Outcome } from '../core/refusal';
import type { UserContext, Services, SignedInContext } from '../core/context';
import type { Device } from '../core/public-types';

const MAX_DEVICES = 20;

const hashOf = (token: string): string => digest('device', token);

/** Lowering `rememberDays`, or turning it off, also shortens the devices that were remembered before. */
const expiryOf = ({ settings }: Services, { createdAt, expiresAt }: StoredDevice): number =>
  Math.min(expiresAt, createdAt + (settings.rememberDays ?? 0) * DAY);

const liveDevices = (services: Services, { devices }: Account): StoredDevice[] =>
  devices.filter((device) => expiryOf(services, device) > Date.now());

export const deviceViews = (services: Services, account: Account): Device[] =>
  liveDevices(services, account).map((device) => ({
    id: device.id,
    label: device.label,
    createdAt: new Date(device.createdAt),
    expiresAt: new Date(expiryOf(services, device)),
  }));

export const isRemembered = (services: Services, account: Account, token: string | undefined): boolean =>
  token !== undefined &&
  liveDevices(services, account).some(({ tokenHash }) => isSameSecret(tokenHash, hashOf(token)));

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
  const device = { id: randomId(9), tokenHash: hashOf(token), label: browser.label, createdAt, expiresAt };
  const isStored = await changeAccount(context, (account) => {
    const isStillProof = account.factors.some(({ id, suspended }) => id === decision.factorId && !suspended);
    if (!isStillProof || hasEnded(newProof('', context.userId, decision), account)) return false;
    const others = liveDevices(context, account).filter(
      ({ tokenHash }) => tokenHash !== hashOf(browser.oldToken ?? ''),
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
    const revoked = refuseIfRevoked(context, account);
    if (revoked) return revoked;
    if (!account.devices.some(({ id }) => id === deviceId)) return refuse('unknown_device');
    account.devices = account.devices.filter(({ id }) => id !== deviceId);
    return { ok: true };
  });
  if (outcome.ok) emit(context, 'device_forgotten', { deviceId });
  return outcome;
}
