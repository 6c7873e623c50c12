import { digest, isSameSecret } from '../../support/secrets';
import { DAY } from '../../support/time';
import type { Services } from '../core/context';
import type { Device } from '../core/public-types';
import type { Account, StoredDevice } from './account';

export const deviceTokenHash = (token: string): string => digest('device', token);

/** Lowering `rememberDays`, or turning it off, also shortens the devices that were remembered before. */
const expiryOf = ({ settings }: Services, { createdAt, expiresAt }: StoredDevice): number =>
  Math.min(expiresAt, createdAt + (settings.rememberDays ?? 0) * DAY);

export const liveDevices = (services: Services, { devices }: Account): StoredDevice[] =>
  devices.filter((device) => expiryOf(services, device) > Date.now());

export const deviceViews = (services: Services, account: Account): Device[] =>
  liveDevices(services, account).map((device) => ({
    id: device.id,
    label: device.label,
    createdAt: new Date(device.createdAt),
    expiresAt: new Date(expiryOf(services, device)),
  }));

export const rememberedDevice = (
  services: Services,
  account: Account,
  token: string | undefined,
): StoredDevice | undefined =>
  token === undefined
    ? undefined
    : liveDevices(services, account).find(({ tokenHash }) => isSameSecret(tokenHash, deviceTokenHash(token)));

export const isRemembered = (services: Services, account: Account, token: string | undefined): boolean =>
  rememberedDevice(services, account, token) !== undefined;

export const deviceIdOf = ({ devices }: Account, token: string | undefined): string | undefined =>
  token && devices.find(({ tokenHash }) => isSameSecret(tokenHash, deviceTokenHash(token)))?.id;
