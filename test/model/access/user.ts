/* How a user gets each factor, and uses each method. */
import { AdminError } from '../../../src';
import { newDevice } from '../../passkey/support';
import type { TestApp } from '../../support/app';
import { credentials, WRONG } from '../../support/steps';
import { AuthenticatorApp, currentTimeStep } from './authenticator-app';
import type { Client, Reply } from './client';
import type { Stage } from './site';
import { FACTORS, type Factor, type Method } from './terms';

/** A token, a phone, a mailbox or an authenticator. `id` is its factor's, once it has one. One that `isGone` gives way to the next. */
type Device = { id?: string; credential?: string } & Record<string, any>;

export interface User {
  name: string;
  app: TestApp;
  stage: Stage;
  devices: Partial<Record<Factor, Device>>;
  recoveryCodes: string[];
}

let serial = 0;

const newToken = ({ app }: User, options: object) => {
  const token = app.sim.addToken({ state: 'enabled', ...options });
  return { credential: token.id, token };
};

function newPhone({ app }: User, type: 'sms' | 'voice') {
  const credential = `1202${2_000_000 + serial++}`;
  app.sim.addPhone({ number: credential, type });
  return { credential, lastCode: () => app.sim.inbox.findLast(({ to }) => to === credential)?.code };
}

export const NEW_DEVICE: Record<Factor, (user: User) => Device> = {
  'phone app': (user) => newToken(user, { device: 'phone' }),
  'key fob': (user) => newToken(user, { device: 'keyfob' }),
  'unknown token'(user) {
    user.app.sim.fail('soap_fault', { operation: ['GetCredentialInfo', 'GetTokenInformation'] });
    return newToken(user, { device: 'phone' });
  },
  signer: (user) => newToken(user, { kind: 'signer' }),
  'authenticator app': () => ({ app: new AuthenticatorApp() }),
  mobile: (user) => newPhone(user, 'sms'),
  landline: (user) => newPhone(user, 'voice'),
  mailbox({ stage }) {
    const address = `user${serial++}@example.com`;
    return { address, lastCode: () => stage.mailedCodes.get(address) };
  },
  passkey: () => ({ authenticator: newDevice() }),
};

const enrollBySentCode =
  (type: string) =>
  async (client: Client, { credential, address, lastCode }: Device) => {
    const sent = await client.post(
      `/vip/enroll/${type}`,
      address ? { email: address } : { phone: `+${credential}` },
    );
    return sent.status === 200 ? client.post('/vip/enroll/confirm', { code: lastCode() }) : sent;
  };

const ENROLL: Record<string, (client: Client, device: Device) => Promise<Reply>> = {
  token: (client, { token }) =>
    client.post('/vip/enroll/token', { credentialId: token.id, code: token.code() }),
  async totp(client, { app }) {
    const started = await client.post('/vip/enroll/totp/start');
    if (started.status !== 200) return started;
    app.secret = started.body.secret;
    return client.post('/vip/enroll/totp', { code: app.codeAt(currentTimeStep()) });
  },
  sms: enrollBySentCode('sms'),
  voice: enrollBySentCode('voice'),
  email: enrollBySentCode('email'),
  async passkey(client, { authenticator }) {
    const asked = await client.post('/vip/enroll/passkey/options');
    if (asked.status !== 200) return asked;
    return client.post('/vip/enroll/passkey', { response: authenticator.create(asked.body.options) });
  },
};

function keep(user: User, factor: Factor, device: Device, id: string) {
  if (user.devices[factor]?.isGone) delete user.devices[factor];
  user.devices[factor] ??= Object.assign(device, { id });
}

export async function enroll(user: User, client: Client, factor: Factor) {
  const device = NEW_DEVICE[factor](user);
  const reply = await ENROLL[FACTORS[factor].type](client, device);
  // The reply to an API's login is the app's own, and names no factor.
  if (reply.status === 200) keep(user, factor, device, reply.body.factor?.id);
  user.recoveryCodes = reply.body.recoveryCodes ?? user.recoveryCodes;
  return reply;
}

export async function addByDesk(user: User, factor: Factor, { vip } = user.app) {
  const device = NEW_DEVICE[factor](user);
  const added = { type: FACTORS[factor].type as 'token', credential: device.credential! };
  keep(user, factor, device, (await vip.admin.addFactor(user.name, added)).id);
  // The package asks VIP in the background whether a new token takes pushes, and stores the answer.
  if (added.type === 'token' && factor !== 'unknown token') await user.stage.enrollments.nextWrite(user.name);
}

/** The help desk adds what it can. The user adds the rest, a passkey last, since that may raise the rank needed. */
export async function equip(user: User, client: Client, holds: Factor[], needsRecoveryCodes: boolean) {
  const own = (['authenticator app', 'mailbox', 'passkey'] as const).filter((factor) =>
    holds.includes(factor),
  );
  const given = holds.filter((factor) => !own.includes(factor as 'passkey'));
  for (const factor of given) await addByDesk(user, factor);
  if (own.length > 0 || needsRecoveryCodes) await client.post('/checked', credentials(user.name));
  if (given.length > 0 && needsRecoveryCodes)
    user.recoveryCodes = (await client.post('/vip/recovery-codes')).body.recoveryCodes;
  for (const factor of own) await enroll(user, client, factor);
}

/** A check that has begun. A refused beginning still goes on, so that it is the last request that decides. */
export interface Attempt {
  answerPhone?(): void;
  finish(): Promise<Reply>;
}

/** `base` is the router's path, or a confirmation's. `more` may ask to remember the device. */
type Begin = (context: {
  user: User;
  client: Client;
  device: Device;
  base: string;
  more: object;
}) => Promise<Attempt>;

const typing = (client: Client, path: string, fields: object): Attempt => ({
  finish: () => client.post(path, fields),
});

const bySentCode: Begin = async ({ client, device, base, more }) => {
  await client.post(`${base}/send`, { factor: device.id });
  return typing(client, `${base}/verify`, { code: device.lastCode() ?? WRONG, ...more });
};

/** `external` is no attempt of the user's: see the step `checked`. */
export const BEGIN: Record<Exclude<Method, 'external'>, Begin> = {
  token: async ({ client, device: { token, id }, base, more }) => ({
    // The code is read at the last moment, since another client's later code would make it too old.
    finish: () => client.post(`${base}/verify`, { code: token.code(), factor: id, ...more }),
  }),
  totp: async ({ client, device: { app, id }, base, more }) => ({
    finish: () => client.post(`${base}/verify`, { code: app.freshCode(), factor: id, ...more }),
  }),
  sms: bySentCode,
  voice: bySentCode,
  email: bySentCode,

  async push({ user, client, device, base, more }) {
    // A push answers 503 while VIP cannot say which token is the phone app.
    await client.send(
      `${base}/push`,
      { factor: device.id, ...more },
      { mayBeDown: 'unknown token' in user.devices },
    );
    const push = user.app.sim.pushes.findLast(({ credentialId }) => credentialId === device.credential);
    return {
      answerPhone: () =>
        user.app.sim.pushes.find((each) => each.transactionId === push?.transactionId)?.approve(),
      finish: () => client.get(base === '/vip' ? '/vip/push' : base),
    };
  },

  async call({ user, client, device, base }) {
    await client.post(`${base}/call`, { factor: device.id });
    const call = user.app.sim.ringing.findLast(({ to }) => to === device.credential);
    return {
      answerPhone: () =>
        user.app.sim.ringing.find((each) => each.transactionId === call?.transactionId)?.answer(),
      finish: () => client.get(base),
    };
  },

  async passkey({ client, device, base, more }) {
    const { options } = (await client.post(`${base}/passkey/options`)).body;
    // It signs at the last moment too, since its counter must rise from one request to the next.
    const respond = () => (options ? device.authenticator.get(options) : {});
    return { finish: () => client.post(`${base}/passkey`, { response: respond(), ...more }) };
  },

  async signer({ client, device, base }) {
    const offered = (await client.get(base)).body.factors?.find(({ id }: Device) => id === device.id);
    const code = device.token.sign(offered?.challenge ?? '12345678');
    return typing(client, `${base}/verify`, { code, factor: device.id });
  },

  recovery_code: async ({ user, client, base }) =>
    typing(client, `${base}/${base === '/vip' ? 'recover' : 'verify'}`, { code: user.recoveryCodes.pop() }),

  async temporary_code({ user, client, device, base }) {
    const { code } = await user.app.vip.admin.temporaryCode(user.name, device.id!).catch((error) => {
      if (error instanceof AdminError && error.code === 'unknown_factor') return { code: WRONG };
      throw error;
    });
    return typing(client, `${base}/verify`, { code, factor: device.id });
  },
};
