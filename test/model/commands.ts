import fc from 'fast-check';
import type { Response } from 'supertest';
import { expect } from 'vitest';
import type { Browser, TestApp } from '../support/app';
import { DAY, HOUR, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { WRONG } from '../support/steps';
import {
  ApiSession,
  LIMITS,
  now,
  type Factor,
  type Model,
  type Send,
  type Session,
  type User,
} from './model';

export interface Real {
  app: TestApp;
  browsers: Browser[];
  /** Each kind of answer that was given, such as `verify: 422 invalid_code`. */
  seen: Set<string>;
}

/** What one step works with. */
interface Turn {
  model: Model;
  app: TestApp;
  browser: Browser;
  session: Session;
  user: User;
  /** Posts to the router, and checks the answer. */
  post(path: string, body: object, expected: string): Promise<Response>;
}

/** Only these answers may have cost a call to VIP. */
const FROM_VIP = ['200', '422 invalid_code'];

const pick = <T>(list: T[], n: number): T | undefined => list[n % list.length];

const hasUser = ({ user }: Session) => user !== undefined;
const hasFactor = ({ user }: Session) => Boolean(user?.factors.length);

/** Single steps at random seldom reach a limit, so a step may be repeated, and may have its way prepared. */
const MANNER = fc.record({
  index: fc.nat(2),
  rounds: fc.constantFrom(1, 1, 1, 2, 5),
  pause: fc.constantFrom(0, 0, 60),
  isPrepared: fc.boolean(),
});

/** A signed-in mobile app asks a route behind `api.stepUp` for the token that the router needs. */
async function askForToken({ browser, session }: Turn) {
  if (!(session instanceof ApiSession) || !session.signedInAs) return;
  const expected = session.changeRefusal() ?? '200';
  expect(answer(await browser.post('/secret'))).toBe(expected);
}

/** A step in one browser. After it, the browser is signed in as the model says, and as nobody else. */
function step<Choice extends object>(
  name: string,
  choices: { [Key in keyof Choice]: fc.Arbitrary<Choice[Key]> },
  { applies, prepare }: { applies: (session: Session) => boolean; prepare?: (turn: Turn) => Promise<void> },
  act: (turn: Turn, choice: Choice) => Promise<unknown>,
): fc.Arbitrary<fc.AsyncCommand<Model, Real>> {
  return fc.tuple(MANNER, fc.record<Choice>(choices)).map(([manner, choice]) => ({
    toString: () => `${name} ${JSON.stringify({ ...choice, ...manner })}`,
    check: (model) => applies(model.sessions[manner.index]),
    async run(model, { app, browsers, seen }) {
      const [browser, session] = [browsers[manner.index], model.sessions[manner.index]];

      async function post(path: string, body: object, expected: string) {
        const calls = app.sim.calls.length;
        const reply = await browser.post(`/vip/${path}`, body);
        expect(answer(reply), reply.text).toBe(expected);
        if (!FROM_VIP.includes(expected)) expect(app.sim.calls).toHaveLength(calls);
        const client = session instanceof ApiSession ? 'API ' : '';
        seen.add(`${client}${path.replace(/^factors.*\//, '')}: ${expected}`);
        return reply;
      }

      const turn = { model, app, browser, session, user: session.user!, post };
      for (let round = 0; round < manner.rounds && applies(session); round++) {
        if (round > 0) passSeconds(manner.pause);
        // Any sooner, the same code would be taken for a repeat after a lost reply.
        if (session instanceof ApiSession) passSeconds(11);
        await askForToken(turn);
        if (manner.isPrepared) await prepare?.(turn);
        await askForToken(turn);
        await act(turn, choice);
      }
      expect(await browser.whoAmI()).toBe(session.signedInAs);
    },
  }));
}

const logIn = step(
  'log in',
  { who: fc.nat(1) },
  { applies: () => true },
  ({ model, browser, session }, { who }) => {
    session.givePassword(model.users[who]);
    return browser.password(model.users[who].name);
  },
);

const logOut = step('log out', {}, { applies: hasUser }, ({ browser, session }) => {
  session.end();
  return browser.post('/logout');
});

const cancel = step('cancel', {}, { applies: hasUser }, ({ session, post }) => {
  const expected = session.refusalIfUnknown ?? '200';
  session.cancel();
  return post('cancel', {}, expected);
});

const clockStep = fc
  .constantFrom(10, 30, 60, 300, 600, HOUR, HOUR, DAY)
  .map((seconds): fc.AsyncCommand<Model, Real> => ({
    toString: () => `wait ${seconds} s`,
    check: () => true,
    run: () => Promise.resolve(passSeconds(seconds)),
  }));

function noteSend({ app, session, user }: Turn, challenge?: Send['challenge']) {
  const budget = challenge ? session.count : ('enrollment' as const);
  const send = { at: now(), budget, challenge, code: app.lastCode(), isUsed: false };
  user.sends.push(send);
  return send;
}

const hasPhone = ({ user }: Session) => user?.phoneFactor !== undefined;

const send = step('send', {}, { applies: hasPhone, prepare: park }, async (turn) => {
  const { session, user, post } = turn;
  const refusal = session.challenge
    ? session.sendRefusal(session.count, session.challenge.until)
    : session.closed;
  await post('send', { factor: user.phoneFactor!.id }, refusal ?? '200');
  if (!refusal) noteSend(turn, session.challenge);
});

const CODES = {
  which: fc.nat(9),
  source: fc.constantFrom('own', 'own', 'guess', 'any token', 'replay'),
};

async function typeCode(
  { model, session, user, post }: Turn,
  { which, source }: { which: number; source: string },
) {
  const chosen = pick(user.factors, which)!;
  const { id: factor, token } = chosen;
  const sent = user.sends.at(-1);
  const right = token ? token.code() : sent?.code;
  const others: Record<string, string | undefined> = {
    own: right,
    guess: WRONG,
    'any token': pick(model.tokens, which)?.code(),
    replay: model.usedCodes.at(-1),
  };
  const code = others[source] ?? WRONG;
  const expecting = (expected: string) => post('verify', { factor, code }, expected);

  if (!session.challenge) return expecting(session.closed);
  if (session.count.mustWait) return expecting('429 too_many_attempts');
  if (!token && sent?.challenge !== session.challenge) return expecting('422 code_expired');
  if (code !== right || model.usedCodes.includes(code)) {
    session.count.miss();
    return expecting('422 invalid_code');
  }
  if (token) model.usedCodes.push(code);
  else sent!.isUsed = true;
  session.prove(chosen);
  return expecting('200');
}

const verify = step('verify', CODES, { applies: hasFactor, prepare: park }, typeCode);

const guessPatiently = step('guess patiently', {}, { applies: hasFactor }, async (turn) => {
  await park(turn);
  await typeCode(turn, { which: 0, source: 'guess' });
  passSeconds(120);
});

/** Starts a new login, unless a challenge is open. */
async function park({ browser, session, user }: Turn) {
  if (session.challenge) return;
  await browser.post('/logout');
  await browser.password(user.name);
  session.end();
  session.givePassword(user);
}

/** Tries a token's next code, as a user would before changing factors. */
async function signIn(turn: Turn) {
  await park(turn);
  const which = turn.user.factors.findIndex(({ token }) => token);
  if (which < 0) return;
  passSeconds(30);
  await typeCode(turn, { which, source: 'own' });
  // A mobile app's login opens no factors, so its step-up follows.
  await askForToken(turn);
  if (!(turn.session instanceof ApiSession && turn.session.signedInAs && turn.session.challenge)) return;
  passSeconds(30);
  await typeCode(turn, { which, source: 'own' });
}

const RECOVERY = { source: fc.constantFrom('own', 'own', 'spent', "another's") };

const recover = step(
  'recover',
  RECOVERY,
  { applies: hasFactor, prepare: park },
  async ({ model, session, user, post }, { source }) => {
    const other = model.users.find((each) => each !== user)!;
    const codes = {
      own: user.recoveryCodes,
      spent: user.spentRecoveryCodes,
      "another's": other.recoveryCodes,
    };
    const code = codes[source].at(-1) ?? 'AAAA-AAAA-AAAA-AAAA-AAAA-AAAA';
    const expecting = (expected: string) => post('recover', { code }, expected);

    if (!session.challenge) return expecting(session.closed);
    if (session.challenge.recovery.mustWait) return expecting('429 too_many_attempts');
    if (!user.recoveryCodes.includes(code)) {
      session.challenge.recovery.miss();
      return expecting('422 invalid_code');
    }
    user.spentRecoveryCodes.push(user.recoveryCodes.pop()!);
    session.prove();
    return expecting('200');
  },
);

/** Only a first factor signs in, and only it brings recovery codes. */
function noteEnrolled({ session, user }: Turn, { body }: Response, token?: Factor['token']) {
  const isFirst = user.factors.length === 0;
  expect(body.recoveryCodes?.length).toBe(isFirst ? 10 : undefined);
  user.factors.push({ id: body.factor.id, token });
  session.pass();
  if (!isFirst) return;
  user.recoveryCodes = body.recoveryCodes;
  session.prove(user.factors[0]);
}

const hasRoom = ({ user }: Session) => user !== undefined && user.factors.length < 3;

/** Users outside the model, who own a token when no other user in it does. */
let outsiders = 0;

const NEW_TOKEN = { source: fc.constantFrom('new', 'new', 'guess', 'new', "another's") };

const enrollToken = step(
  'enroll token',
  NEW_TOKEN,
  { applies: hasRoom, prepare: signIn },
  async (turn, { source }) => {
    const { model, app, session, user, post } = turn;
    const others = model.users.filter((each) => each !== user).flatMap(({ factors }) => factors);
    const taken =
      source === "another's"
        ? (others.find(({ token }) => token)?.token ?? (await app.giveToken(`outsider ${outsiders++}`)))
        : undefined;
    // A fixed secret gives the same codes on every run, so that no guess is ever right by chance.
    const token =
      taken ?? app.sim.addToken({ kind: 'time', secret: String(model.tokens.length).padStart(40, 'a') });
    const code = source === 'guess' ? WRONG : token.code();
    const expecting = (expected: string) => post('enroll/token', { credentialId: token.id, code }, expected);

    const refusal = session.enrollRefusal();
    if (refusal) return expecting(refusal);
    if (session.count.mustWait) return expecting('429 too_many_attempts');
    if (taken) return expecting('422 credential_refused');
    if (source === 'guess') {
      session.count.miss();
      return expecting('422 invalid_code');
    }
    model.tokens.push(token);
    model.usedCodes.push(code);
    return noteEnrolled(turn, await expecting('200'), token);
  },
);

const lacksPhone = (session: Session) => hasUser(session) && !hasPhone(session);

const NEW_PHONE = { source: fc.constantFrom('own', 'own', 'own', 'guess') };

const enrollPhone = step(
  'enroll phone',
  NEW_PHONE,
  { applies: lacksPhone, prepare: signIn },
  async (turn, { source }) => {
    const { session, user, post } = turn;
    const refusal =
      session.enrollRefusal() ?? session.sendRefusal('enrollment', now() + LIMITS.challengeSeconds);
    await post('enroll/sms', { phone: user.phone }, refusal ?? '200');
    if (refusal) return undefined;
    const sent = noteSend(turn);
    const expecting = (expected: string) =>
      post('enroll/confirm', { code: source === 'own' ? sent.code : WRONG }, expected);

    if (session.count.mustWait) return expecting('429 too_many_attempts');
    if (source === 'guess') {
      session.count.miss();
      return expecting('422 invalid_code');
    }
    sent.isUsed = true;
    return noteEnrolled(turn, await expecting('200'));
  },
);

const remove = step(
  'remove',
  { which: fc.nat(9), delay: fc.constantFrom(0, 0, LIMITS.freshSeconds) },
  { applies: hasFactor, prepare: signIn },
  async (turn, { which, delay }) => {
    const { model, session, user, post } = turn;
    passSeconds(delay);
    await askForToken(turn);
    const factor = pick(user.factors, which)!;
    const refusal = session.changeRefusal() ?? (user.factors.length === 1 ? '409 last_factor' : undefined);
    await post(`factors/${factor.id}/remove`, {}, refusal ?? '200');
    if (refusal) return;
    user.factors = user.factors.filter((other) => other !== factor);
    for (const other of model.sessions) if (other !== session) other.loseFactor(user, factor);
  },
);

const times = <T>(count: number, command: T): T[] => Array(count).fill(command);

export const COMMANDS = [
  ...times(2, logIn),
  ...times(7, verify),
  ...times(3, send),
  ...times(3, recover),
  ...times(2, enrollToken),
  ...times(2, enrollPhone),
  ...times(2, remove),
  ...times(2, clockStep),
  logOut,
  cancel,
];

/** A guesser locks users out, and then little else happens. So these have sequences of their own. */
export const WITH_GUESSER = [...COMMANDS, ...times(4, guessPatiently)];

/** A mobile app needs a login and a step-up before it can change a factor, so those steps come up more often. */
export const FOR_MOBILE_APPS = [
  ...COMMANDS,
  ...times(5, remove),
  ...times(3, enrollToken),
  ...times(4, send),
  enrollPhone,
];
