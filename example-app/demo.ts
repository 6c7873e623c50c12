import type { Redis } from 'ioredis';
import type { Vip } from 'passport-symantec-vip';
import type { SimulatedPhone, SimulatedToken, Simulator } from 'passport-symantec-vip/simulator';
import { accounts, EMPLOYEE } from './accounts';
import { mailbox } from './records';

type Factor = Parameters<Vip['admin']['addFactor']>[1];
type StoredFactor = Awaited<ReturnType<Vip['admin']['exportUser']>>['factors'][number];
type Credential = SimulatedToken | SimulatedPhone;

/** One VIP token is about to expire, for the audit page to show. */
const SPARE_LIFE_MS = 45 * 24 * 60 * 60 * 1000;

const EMPLOYEE_APP = 'DEMO50000001';

/** These run in the phone app, and take pushes. The demo's other VIP tokens are key fobs. */
const PHONE_APPS = ['DEMO40000001', 'DEMO20000001'];

export const DEMO: Record<string, { about: string; factors: Factor[] }> = {
  tokens: {
    about: 'two tokens',
    factors: [
      { type: 'token', credential: 'DEMO10000001', label: 'Key fob' },
      { type: 'token', credential: 'DEMO10000002', label: 'Spare' },
    ],
  },
  app: {
    about: 'the phone app, which takes pushes',
    factors: [{ type: 'token', credential: 'DEMO40000001', label: 'My phone' }],
  },
  phone: { about: 'a phone', factors: [{ type: 'sms', credential: '+1 202 555 0180' }] },
  newcomer: { about: 'nothing enrolled', factors: [] },
  invitee: { about: 'nothing enrolled, and needs an invitation from the help desk', factors: [] },
  treasurer: {
    about: 'every way to approve a transfer',
    factors: [
      { type: 'token', credential: 'DEMO20000001', label: 'My phone' },
      { type: 'signer', credential: 'DEMO20000002' },
      { type: 'sms', credential: '+1 202 555 0181' },
      { type: 'voice', credential: '+1 202 555 0181' },
    ],
  },
  [EMPLOYEE.id]: { about: 'the phone app, known only to VIP’s directory: see the phone page', factors: [] },
  firstline: {
    about: 'a token, and the first line of the help desk',
    factors: [{ type: 'token', credential: 'DEMO30000002' }],
  },
  auditor: { about: 'a token, and the audit page', factors: [{ type: 'token', credential: 'DEMO30000003' }] },
  agent: {
    about: 'a token, all of the help desk, and the audit page',
    factors: [{ type: 'token', credential: 'DEMO30000001' }],
  },
};

/** Only at the first start, so that a restart undoes nothing that users and agents have done. */
async function giveFactors(vip: Vip, redis?: Redis): Promise<void> {
  if (await redis?.exists('demo:set-up')) return;
  for (const [userId, { factors }] of Object.entries(DEMO)) {
    if ((await vip.admin.factors(userId)).length > 0) continue;
    for (const factor of factors) {
      const owners = await vip.admin.findOwners(factor.credential);
      if (owners.every((owner) => owner === userId)) await vip.admin.addFactor(userId, factor);
    }
  }
  await redis?.set('demo:set-up', 'yes');
}

/** VIP knows an e-mail factor by a service ID, which only the simulator's log tells us. */
async function keepServiceIds(vip: Vip, simulator: Simulator, redis: Redis): Promise<void> {
  for (const number of await redis.smembers('demo:service-ids'))
    simulator.addPhone({ number, type: 'service' });
  vip.on('factor_added', async () => {
    const calls = simulator.calls.filter(({ request }) => request.includes('type="Service"'));
    const ids = calls.flatMap((call) => call.credentialIds);
    if (ids.length > 0) await redis.sadd('demo:service-ids', ids);
  });
}

/** Tells the simulator of a stored factor, if it is one that VIP checks. */
function simulate(simulator: Simulator, userId: string, factor: StoredFactor): Credential | undefined {
  const { type, credential, label, hint } = factor;
  if (type === 'sms' || type === 'voice') return simulator.addPhone({ number: credential, type });
  if (type !== 'token' && type !== 'signer') return undefined;
  const kind = type === 'signer' ? 'signer' : 'event';
  const name = label === hint ? userId : `${userId}: ${label}`;
  const expiresAt = label === 'Spare' ? new Date(Date.now() + SPARE_LIFE_MS) : undefined;
  const device = credential.startsWith('DEMO') && !PHONE_APPS.includes(credential) ? 'keyfob' : undefined;
  return simulator.addToken({ id: credential, state: 'enabled', kind, device, label: name, expiresAt });
}

/** Gives the accounts their factors. With Redis those outlive a restart, and the new simulator must learn of them. */
export async function setUpDemo(vip: Vip, simulator: Simulator, redis?: Redis): Promise<void> {
  await giveFactors(vip, redis);
  // Nobody needs to read the notices of the demo's own set-up.
  mailbox.length = 0;
  if (redis) await keepServiceIds(vip, simulator, redis);

  // The bank is told nothing of the employee's phone app. It finds that at VIP, at their first login.
  const employee = simulator.addUser({ id: EMPLOYEE.vipUserId });
  const app = simulator.addToken({ id: EMPLOYEE_APP, state: 'enabled', label: `${EMPLOYEE.id}: Work phone` });
  employee.bind(app, { name: 'Work phone' });

  // A credential may belong both to a member and to the employee, and the simulator takes each one once.
  const known = new Map<string, Credential | undefined>();
  for (const { id: userId, vipUserId } of accounts.values()) {
    for (const factor of (await vip.admin.exportUser(userId)).factors) {
      if (factor.credential === EMPLOYEE_APP) continue;
      const key = `${factor.type}:${factor.credential}`;
      const credential = known.get(key) ?? simulate(simulator, userId, factor);
      known.set(key, credential);
      if (credential && factor.managed) employee.bind(credential);
    }
    // VIP tells us when each VIP token expires.
    if (!vipUserId) await vip.admin.inspect(userId);
  }
  simulator.addToken({ device: 'keyfob', label: 'new, for anybody to enroll' });
}
