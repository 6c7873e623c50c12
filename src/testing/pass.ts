import type { PhoneDestination } from '../client';
import type { Services } from '../flow/core/context';
import type { EnrollableType } from '../flow/core/methods';
import type { Factor } from '../flow/core/public-types';
import { isPasskey, kindOf } from '../flow/kinds';
import { needsSend } from '../flow/kinds/check-typed-code';
import { examplePhone } from '../flow/kinds/phone-numbers';
import { allAccounts, type StoredFactor } from '../flow/records/account';
import { changeRateLimits } from '../flow/records/rate-limit-state';
import { codeAt, currentStep } from '../flow/totp/codes';
import type { Simulator } from '../simulator';
import { createTestAuthenticator, hasPasskey, signWithAnyPasskey } from './authenticator';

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

interface PassContext {
  agent: TestAgent;
  base: string;
  services: Services;
  simulator: Simulator;
  mailbox: Mailbox;
}

interface Challenge {
  step?: 'verify' | 'enroll' | 'invitation';
  factors: Factor[];
  types: EnrollableType[];
  sent?: { factor: string };
}

let enrolledCount = 0;

function failure(what: string, { status, body }: TestResponse): Error {
  return new Error(`vip.pass: ${what} answered ${status} ${JSON.stringify(body)}`);
}

/** `onLogin` may answer with a redirect. */
async function post({ agent, base }: PassContext, route: string, body: object): Promise<TestResponse> {
  const response = await agent.post(base + route).send(body);
  if (response.status >= 400) throw failure(`POST ${base}${route}`, response);
  return response;
}

/** A credential that a test gave to `admin.addFactor` need not be in the simulator yet. */
function orAdd<Found>(find: () => Found, add: () => Found): Found {
  try {
    return find();
  } catch {
    return add();
  }
}

interface SimulatedUser {
  /** What the user types into the enrollment form. */
  fill(context: PassContext, serial: string): object | Promise<object>;
  /** Adds the factor's credential to the simulator, if it is not there yet. */
  obtain?(simulator: Simulator, factor: StoredFactor): unknown;
  readCode(context: PassContext, factor?: StoredFactor): string | undefined;
}

const PHONE_USER: SimulatedUser = {
  fill: ({ services }, serial) => ({
    phone: examplePhone({ countries: services.settings.phone.countries }).slice(0, -2) + serial,
  }),
  obtain(simulator, factor) {
    const { id: number, type } = kindOf(factor).atVip?.(factor) as PhoneDestination;
    return orAdd(
      () => simulator.phone(number, type),
      () => simulator.addPhone({ number, type }),
    );
  },
  readCode: ({ simulator }) => simulator.inbox.at(-1)?.code,
};

type CodeType = Exclude<EnrollableType, 'passkey'>;

/** How a user deals with each type of factor that has a code. */
const USERS: Record<CodeType, SimulatedUser> = {
  token: {
    fill({ simulator }) {
      const added = simulator.addToken();
      return { credentialId: added.id, code: added.code() };
    },
    obtain: (simulator, { credential: id }) =>
      orAdd(
        () => simulator.token(id),
        () => simulator.addToken({ id, state: 'enabled' }),
      ),
    readCode: ({ simulator }, factor) => simulator.token(factor?.credential ?? '').code(),
  },
  totp: {
    async fill(context) {
      const { secret } = (await post(context, '/enroll/totp/start', {})).body as { secret: string };
      return { code: codeAt(secret, currentStep()) };
    },
    readCode: (_context, factor) => codeAt(factor?.totp?.secret ?? '', currentStep()),
  },
  sms: PHONE_USER,
  voice: PHONE_USER,
  email: {
    fill: (_context, serial) => ({ email: `user${serial}@example.com` }),
    readCode: ({ mailbox }) => mailbox.code,
  },
};

const userOf = ({ type }: { type: string }): SimulatedUser => USERS[type as CodeType];

/** Asks `route` for a ceremony's options, and posts the authenticator's response. */
async function runCeremony(
  context: PassContext,
  route: string,
  respond: (options: unknown, origin: string) => object,
): Promise<TestResponse> {
  const { options } = (await post(context, `${route}/options`, {})).body as { options: unknown };
  return post(context, route, {
    response: respond(options, context.services.settings.passkeys?.origins[0]?.replace('*', 'www') ?? ''),
  });
}

/**
 * Enrolls a passkey only if nothing else is offered, since a test can read the other factors' codes from the simulator.
 */
async function enroll(context: PassContext, offered: EnrollableType[]): Promise<TestResponse> {
  const types = offered.filter((each) => !isPasskey({ type: each }));
  if (types.length === 0 && offered.length > 0)
    return runCeremony(context, '/enroll/passkey', (options, origin) =>
      createTestAuthenticator({ origin }).create(options),
    );
  const type = types.find((each) => !needsSend({ type: each })) ?? types[0];
  if (type === undefined) throw new Error('vip.pass: this user may enroll no type of factor.');
  const user = userOf({ type });
  const serial = String(enrolledCount++ % 100).padStart(2, '0');
  const response = await post(context, `/enroll/${type}`, await user.fill(context, serial));
  return needsSend({ type }) ? post(context, '/enroll/confirm', { code: user.readCode(context) }) : response;
}

async function findStored(
  { services }: PassContext,
  factorId: string,
): Promise<StoredFactor & { userId: string }> {
  for await (const { userId, factors } of allAccounts(services)) {
    const factor = factors.find(({ id }) => id === factorId);
    if (factor) return { ...factor, userId };
  }
  throw new Error('vip.pass: the challenge belongs to another instance of createVip.');
}

async function verify(context: PassContext, { factors, sent }: Challenge): Promise<TestResponse> {
  const usable = factors.filter(({ suspended }) => !suspended);
  if (usable.length === 0) throw new Error('vip.pass: every factor of this user is suspended.');
  for (const { id } of usable.filter(isPasskey)) {
    const { passkey } = await findStored(context, id);
    if (passkey && hasPasskey(passkey.id)) return runCeremony(context, '/passkey', signWithAnyPasskey);
  }
  const withCodes = usable.filter((factor) => !isPasskey(factor));
  const chosen = withCodes.find((factor) => !needsSend(factor)) ?? withCodes[0];
  if (!chosen)
    throw new Error(
      "vip.pass: this user's passkeys were not made by createTestAuthenticator in this process.",
    );
  const stored = await findStored(context, chosen.id);
  const user = userOf(stored);
  user.obtain?.(context.simulator, stored);
  // A real user would wait up to 30 seconds for their app's next code.
  if (stored.totp)
    await changeRateLimits({ ...context.services, userId: stored.userId }, (draft) => (draft.usedCodes = []));
  if (needsSend(stored) && sent?.factor !== stored.id) await post(context, '/send', { factor: stored.id });
  return post(context, '/verify', { factor: stored.id, code: user.readCode(context, stored) });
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
export async function pass(context: PassContext): Promise<TestResponse> {
  const url = context.base || '/';
  const response = await context.agent.get(url).accept('application/json');
  const challenge = response.body as Challenge;
  if (challenge.step === 'enroll') return enroll(context, challenge.types);
  if (challenge.step === 'verify') return verify(context, challenge);
  if (challenge.step === 'invitation')
    throw new Error(
      `vip.pass: this user needs an invitation. First post { code } from vip.admin.invite(userId) to ${context.base}/invitation.`,
    );
  throw failure(`${likelyCause(response)} GET ${url}`, response);
}
