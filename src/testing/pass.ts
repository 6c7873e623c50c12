import { examplePhone } from '../flow/kinds/phone-numbers';
import { allAccounts, type StoredFactor } from '../flow/records/account';
import type { Services } from '../flow/core/context';
import type { EnrollableType, Factor } from '../flow/core/public-types';
import type { Simulator } from '../simulator';

export interface TestResponse {
  status: number;
  body: unknown;
  headers: Record<string, string>;
}

/** The part of `request.agent(app)` that `pass` uses. */
export interface TestAgent {
  get(url: string): { accept(type: string): PromiseLike<TestResponse> };
  post(url: string): { send(body: object): PromiseLike<TestResponse> };
}

/** @internal */
export interface Mailbox {
  code?: string;
}

interface Walk {
  agent: TestAgent;
  base: string;
  services: Services;
  simulator: Simulator;
  mailbox: Mailbox;
}

interface Challenge {
  step?: 'verify' | 'enroll';
  factors: Factor[];
  types: EnrollableType[];
  sent?: { factor: string };
}

let enrolledCount = 0;

function failure(what: string, { status, body }: TestResponse): Error {
  return new Error(`vip.pass: ${what} answered ${status} ${JSON.stringify(body)}`);
}

/** `onLogin` may answer with a redirect. */
async function post({ agent, base }: Walk, route: string, body: object): Promise<TestResponse> {
  const response = await agent.post(base + route).send(body);
  if (response.status >= 400) throw failure(`POST ${base}${route}`, response);
  return response;
}

const lastCode = ({ simulator, mailbox }: Walk, type: string): string | undefined =>
  type === 'email' ? mailbox.code : simulator.inbox.at(-1)?.code;

async function enroll(walk: Walk, types: EnrollableType[]): Promise<TestResponse> {
  const [type] = types;
  if (type === undefined) throw new Error('vip.pass: this user may enroll no type of factor.');
  if (types.includes('token')) {
    const token = walk.simulator.addToken();
    return post(walk, '/enroll/token', { credentialId: token.id, code: token.code() });
  }

  const serial = String(enrolledCount++ % 100).padStart(2, '0');
  const phone = examplePhone({ countries: walk.services.settings.phone.countries }).slice(0, -2) + serial;
  await post(walk, `/enroll/${type}`, { phone, email: `user${serial}@example.com` });
  return post(walk, '/enroll/confirm', { code: lastCode(walk, type) });
}

async function findStored({ services }: Walk, factorId: string): Promise<StoredFactor> {
  for await (const { factors } of allAccounts(services)) {
    const factor = factors.find(({ id }) => id === factorId);
    if (factor) return factor;
  }
  throw new Error('vip.pass: the challenge belongs to another instance of createVip.');
}

/** A credential that a test gave to `admin.addFactor` need not be in the simulator yet. */
function orAdd<Found>(find: () => Found, add: () => Found): Found {
  try {
    return find();
  } catch {
    return add();
  }
}

async function verify(walk: Walk, { factors, sent }: Challenge): Promise<TestResponse> {
  const { simulator } = walk;
  const usable = factors.filter(({ suspended }) => !suspended);
  const chosen = usable.find(({ type }) => type === 'token') ?? usable[0];
  if (!chosen) throw new Error('vip.pass: every factor of this user is suspended.');
  const { id: factor, type, credential } = await findStored(walk, chosen.id);

  if (type === 'token') {
    const token = orAdd(
      () => simulator.token(credential),
      () => simulator.addToken({ id: credential, state: 'enabled' }),
    );
    return post(walk, '/verify', { factor, code: token.code() });
  }
  if (type === 'sms' || type === 'voice') {
    orAdd(
      () => simulator.phone(credential, type),
      () => simulator.addPhone({ number: credential, type }),
    );
  }
  if (sent?.factor !== factor) await post(walk, '/send', { factor });
  return post(walk, '/verify', { factor, code: lastCode(walk, type) });
}

function likelyCause({ status, body }: TestResponse): string {
  const { error } = Object(body) as { error?: unknown };
  if (error === 'no_challenge' || error === 'forbidden')
    return 'no challenge is open. Log in first, with the same request.agent(app).';
  if (status === 404) return 'there is no router there. Mount vip.router at routerUrl.';
  if (status >= 500)
    return 'the app failed. Call vip.protect(passport), and mount vip.router after passport.session().';
  return 'something else answered. Mount vip.router ahead of any login guard.';
}

/** @internal */
export async function pass(walk: Walk): Promise<TestResponse> {
  const url = walk.base || '/';
  const response = await walk.agent.get(url).accept('application/json');
  const challenge = response.body as Challenge;
  if (challenge.step === 'enroll') return enroll(walk, challenge.types);
  if (challenge.step === 'verify') return verify(walk, challenge);
  throw failure(`${likelyCause(response)} GET ${url}`, response);
}
