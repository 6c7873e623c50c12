import { PASSWORD, type Browser, type TestApp } from './app';
import { passSeconds } from './clock';
import { answer } from './observe';

export const PHONE = '+1 202 555 0100';

export const NUMBER = '12025550100';

export const WRONG = '000000';

/** One of 900 well-formed codes. Each begins with 000, and the simulator makes no such code. */
export const wrongCode = (serial = 0) => `000${100 + (serial % 900)}`;

export const credentials = (username: string) => ({ username, password: PASSWORD });

/** A new browser that has given the password, for a user who may need no more. */
export async function afterPassword(app: TestApp, username = 'alice') {
  const browser = app.browser();
  await browser.password(username);
  return browser;
}

/** A new browser that has passed the first factor, and is asked for the second. */
export async function parked(app: TestApp, username = 'alice') {
  const browser = app.browser();
  const { status, text } = await browser.password(username);
  if (status !== 401) throw new Error(`The login was not parked: ${status} ${text}`);
  return browser;
}

/** A user whom the help desk gave a token, and who has just signed in with it. */
export async function signedIn(app: TestApp, user = 'alice') {
  const token = await app.giveToken(user);
  return { token, browser: await app.browser().signIn(user, token) };
}

/** Logs out, and gives the password again. */
export async function comeBack(browser: Browser, user = 'alice') {
  await browser.post('/logout');
  await browser.password(user);
  return browser;
}

/** Logs out, and tells whether the password alone then signs alice in. */
export async function isRemembered(browser: Browser) {
  await browser.post('/logout');
  await browser.password('alice');
  return (await browser.whoAmI()) === 'alice';
}

export const enrollToken = (browser: Browser, token: { id: string; code(): string }, more: object = {}) =>
  browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code(), ...more });

/** A new user who has just enrolled a token. */
export async function enrolled(app: TestApp, user = 'alice') {
  const browser = await afterPassword(app, user);
  const token = app.sim.addToken();
  const { body } = await enrollToken(browser, token);
  return { browser, token, factor: body.factor.id as string, codes: body.recoveryCodes as string[] };
}

/** Has the user enroll a token that is new at VIP, so that this package activates it. */
export async function enrollNewToken(app: TestApp, browser: Browser) {
  const token = app.sim.addToken();
  const { status, body } = await enrollToken(browser, token);
  if (status !== 200) throw new Error(`The enrollment failed: ${JSON.stringify(body)}`);
  const { factors } = (await browser.get('/vip/factors')).body;
  const factor: string = factors.find(({ hint }: any) => hint.endsWith(token.id.slice(-4))).id;
  return Object.assign(token, { factor, recoveryCodes: body.recoveryCodes as string[] });
}

/** Types wrong codes, and gives the last answer. */
export async function miss(browser: Browser, times = 1, more: object = {}) {
  for (let serial = 1; serial < times; serial++) await browser.verify(wrongCode(serial), more);
  return browser.verify(wrongCode(), more);
}

/** Types wrong codes, and sits out each wait. */
export async function missSlowly(app: TestApp, user: string, times: number) {
  for (let count = 0; count < times; count++) {
    passSeconds(3600);
    await (await parked(app, user)).verify('000000');
  }
}

let serial = 0;

/** Types wrong codes, and gives each answer in short. */
export async function guess(browser: Browser, times: number, more: object = {}) {
  const answers: string[] = [];
  while (answers.length < times) answers.push(answer(await browser.verify(wrongCode(serial++), more)));
  return answers;
}

/** Somebody who has only alice's password types wrong codes, in a new browser. */
export const strangerGuesses = async (app: TestApp, times: number, more: object = {}) =>
  guess(await parked(app), times, more);

/** Opens a confirmation, and gives the path that takes its code. */
export const openConfirmation = async (browser: Browser) =>
  `${(await browser.post('/pay')).body.location}/verify`;

/** Starts a request, and keeps VIP's answer to it back until `finish` is called. */
export async function underWay<Reply>(app: TestApp, request: () => Promise<Reply>) {
  const hold = app.sim.hold({ times: 1 });
  const reply = request();
  await hold.arrived;
  return function finish() {
    hold.release();
    return reply;
  };
}
