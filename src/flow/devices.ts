import { digest, isSameSecret, randomId } from '../support/secrets';
import { DAY } from '../support/time';
import { emit } from './events';
import { refuseIfRevoked } from './freshness';
import { newProof, type Grant } from './proof';
import { changeAccount, type Account, type StoredDevice } from './records/account';
import { hasEnded } from './records/ended-sessions';
import { refuse, type Outcome } from './refusal';
import type { Scope, Services, SignedInVisit } from './services';
import type { Device } from './views';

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
  scope: Scope,
  grant: Grant,
  browser: { label: string; oldToken: string | undefined },
): Promise<{ token: string; expiresAt: number } | undefined> {
  const { rememberDays } = scope.settings;
  if (rememberDays === undefined || grant.method === 'temporary_code') return undefined;

  const token = randomId(32);
  const createdAt = Date.now();
  const expiresAt = createdAt + rememberDays * DAY;
  const device = { id: randomId(9), tokenHash: hashOf(token), label: browser.label, createdAt, expiresAt };
  const isStored = await changeAccount(scope, (account) => {
    const isStillProof = account.factors.some(({ id, suspended }) => id === grant.factorId && !suspended);
    if (!isStillProof || hasEnded(newProof('', scope.userId, grant), account)) return false;
    const others = liveDevices(scope, account).filter(
      ({ tokenHash }) => tokenHash !== hashOf(browser.oldToken ?? ''),
    );
    account.devices = [...others, device].slice(-MAX_DEVICES);
    return true;
  });
  if (!isStored) return undefined;
  emit(scope, 'device_remembered', { deviceId: device.id });
  return { token, expiresAt };
}

export async function forgetDevice(visit: SignedInVisit, deviceId: string): Promise<Outcome> {
  const outcome = await changeAccount(visit, (account): Outcome => {
    const revoked = refuseIfRevoked(visit, account);
    if (revoked) return revoked;
    if (!account.devices.some(({ id }) => id === deviceId)) return refuse('unknown_device');
    account.devices = account.devices.filter(({ id }) => id !== deviceId);
    return { ok: true };
  });
  if (outcome.ok) emit(visit, 'device_forgotten', { deviceId });
  return outcome;
}
