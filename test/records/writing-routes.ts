import type { Response } from 'supertest';
import { bank, confirmationIn, TRANSFER, VOICE } from '../confirm/bank';
import { Agent } from '../help-desk/agent';
import { PASSWORD, type AppOptions, type Browser, type TestApp } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { overview } from '../support/observe';
import { enrolled, parked } from '../support/steps';
import { enrollWith, scan } from '../totp/authenticator';

/** A user of one run alone, and a healthy process to set them up in and to look at them from. */
export interface Stage {
  app: TestApp;
  user: string;
  number: string;
}

export interface Prepared {
  browser: Browser;
  path: string;
  fields?: object;
  method?: 'get';
  /** Whether what the request asks for has happened. */
  isDone: (shown: string[]) => Promise<boolean> | boolean;
  /** How a success is answered, if it looks like a refusal. */
  successError?: string;
  /** The user's saved recovery codes. */
  codes?: string[];
  /** The codes that the user has been shown but has not said are saved. */
  shown?: string[];
  /** The request may rightly leave the user with no factor, and so with no codes. */
  removesAll?: true;
}

interface Route {
  prepare: (stage: Stage) => Promise<Prepared>;
  only?: 'form';
  /** It takes several steps that each stand alone, so a failure may leave some of them made. */
  hasSteps?: true;
}

type Format = 'JSON' | 'form';

/** Turns on every route of the table below. */
export function optionsForRoutes(stores: AppOptions) {
  const { options } = bank({
    ...stores,
    enrollment: inSeconds(365 * DAY),
    rememberDays: 30,
    email: { send: () => Promise.resolve() },
    limits: { revocationSeconds: 0 },
    confirm: { voice: VOICE },
    routes({ app, vip }) {
      app.get('/fresh', vip.stepUp({ maxAgeSeconds: 300 }), (_req, res) => void res.json({ ok: true }));
      app.use('/help-desk', vip.helpDesk({ authorize: (req: any) => req.user.id.startsWith('agent-') }));
    },
  });
  return options;
}

/** The forms' token, which not every state has a page for. */
export async function formToken({ sessions }: TestApp, browser: Browser) {
  const id = /^s:([^.]+)/.exec(decodeURIComponent(browser.cookies.get('connect.sid') ?? ''))?.[1] ?? '';
  const stored: any = await new Promise((resolve) => sessions.get(id, (_error, data) => resolve(data)));
  return stored && JSON.parse(stored['passport-symantec-vip']).csrf;
}

export async function send(
  browser: Browser,
  { method, path, fields }: Prepared,
  format: Format,
  _csrf?: string,
) {
  if (method === 'get') return format === 'JSON' ? browser.get(path) : browser.page(path);
  if (format === 'JSON') return browser.post(path, fields);
  return browser.form(path, path.startsWith('/transfer') ? fields : { _csrf, ...fields });
}

const isIn = (browser: Browser) => async () => (await browser.whoAmI()) !== undefined;
const isFresh = (browser: Browser) => async () => (await browser.get('/fresh')).status === 200;
const factorsOf = ({ app, user }: Stage) => app.vip.admin.factors(user);
const hasMessage = ({ app, number }: Stage, count = 1) =>
  app.sim.inbox.filter(({ to }) => to === number).length >= count;

/** A user with a token and saved codes, who is signed in. */
const member = ({ app, user }: Stage) => enrolled(app, user);

async function atChallenge(stage: Stage) {
  return { ...(await member(stage)), browser: await parked(stage.app, stage.user) };
}

async function atStepUp(stage: Stage) {
  const user = await member(stage);
  passSeconds(301);
  await user.browser.get('/fresh');
  return user;
}

async function atConfirmation(stage: Stage, type: 'sms' | 'voice' = 'sms') {
  const user = await member(stage);
  const phone = await stage.app.givePhone(stage.user, stage.number, type);
  const confirmation = confirmationIn(user.browser, await user.browser.post('/transfer', TRANSFER));
  const isIn = (state: string | undefined) => async () => (await confirmation.read()).state === state;
  return { ...user, phone, confirmation, isIn };
}

const passing = (
  route: 'verify' | 'resync' | 'recover',
  at: typeof atChallenge,
  isThrough: typeof isIn,
): Route => ({
  async prepare(stage) {
    const { browser, token, codes } = await at(stage);
    const [code, nextCode] = {
      verify: () => [token.code()],
      resync: () => token.codePair(),
      recover: () => [codes[0]],
    }[route]();
    const fields = { code, nextCode, remember: true };
    return { browser, codes, path: `/vip/${route}`, fields, isDone: isThrough(browser) };
  },
});

const startingEnrollment = (type: 'sms' | 'voice' | 'email'): Route => ({
  hasSteps: true,
  async prepare({ app, user, number }) {
    const browser = await parked(app, user);
    const fields = { phone: `+${number}`, email: `${user}@example.com` };
    const isDone = async () => (await browser.get('/vip/enroll/confirm')).status === 200;
    return { browser, path: `/vip/enroll/${type}`, fields, isDone };
  },
});

const changingFactor = (action: string, isDone: (factor: any) => boolean): Route => ({
  async prepare(stage) {
    const { browser, codes } = await member(stage);
    const { factor } = await stage.app.giveToken(stage.user);
    const find = async () => (await factorsOf(stage)).find(({ id }) => id === factor);
    const path = `/vip/factors/${factor}/${action}`;
    return { browser, codes, path, fields: { label: 'Spare' }, isDone: async () => isDone(await find()) };
  },
});

type Member = Awaited<ReturnType<typeof member>>;

const atHelpDesk = (
  action: string,
  isDone: (stage: Stage, user: Member) => Promise<boolean>,
  before?: (stage: Stage, user: Member) => Promise<object | void>,
): Route => ({
  only: 'form',
  hasSteps: true,
  async prepare(stage) {
    const user = await member(stage);
    const { browser } = await enrolled(stage.app, `agent-${stage.user}`);
    const { url } = await new Agent(browser).find(stage.user);
    return {
      browser,
      codes: user.codes,
      path: `/help-desk/${action}${new URL(url, browser.url).search}&factor=${user.factor}`,
      fields: (await before?.(stage, user)) ?? {},
      isDone: () => isDone(stage, user),
      ...(['remove', 'reset', 'erase'].includes(action) && { removesAll: true }),
    };
  },
});

const hasNoFactor = async (stage: Stage) => (await factorsOf(stage)).length === 0;
const isSuspended = async (stage: Stage) => (await factorsOf(stage))[0].suspended === true;
const hasTemporaryCode = async ({ app, user }: Stage) =>
  (await app.vip.admin.inspect(user)).factors[0].temporaryCodeExpiresAt !== undefined;

export const codesIn = ({ text }: Response) => [
  ...new Set(text.match(/(?<=[>"])(?:[0-9A-Z]{4}-){5}[0-9A-Z]{4}/g)),
];

/** Every route that changes something, under the name that the router has for it. */
export const ROUTES: Record<string, Route> = {
  "the app's login": {
    hasSteps: true,
    async prepare(stage) {
      const { codes } = await member(stage);
      const browser = stage.app.browser();
      const isDone = async () => (await browser.get('/vip')).body.step === 'verify';
      const fields = { username: stage.user, password: PASSWORD };
      return { browser, codes, path: '/login', fields, isDone, successError: 'second_factor_required' };
    },
  },
  '/send': {
    hasSteps: true,
    async prepare(stage) {
      const factor = await stage.app.givePhone(stage.user, stage.number);
      const browser = await parked(stage.app, stage.user);
      const isDone = async () => hasMessage(stage) && (await browser.verify(stage.app.lastCode())).ok;
      return { browser, path: '/vip/send', fields: { factor }, isDone };
    },
  },
  '/verify': passing('verify', atChallenge, isIn),
  '/verify for a step-up': { ...passing('verify', atStepUp, isFresh), hasSteps: true },
  '/resync': passing('resync', atChallenge, isIn),
  '/recover': passing('recover', atChallenge, isIn),
  '/recover for a step-up': passing('recover', atStepUp, isFresh),
  '/skip': {
    async prepare({ app, user }) {
      const browser = await parked(app, user);
      return { browser, path: '/vip/skip', isDone: isIn(browser) };
    },
  },
  '/cancel': {
    async prepare(stage) {
      const { browser, codes } = await atChallenge(stage);
      const before = browser.copy();
      return { browser, codes, path: '/vip/cancel', isDone: async () => !(await before.get('/vip')).ok };
    },
  },

  '/enroll/token': {
    async prepare({ app, user }) {
      const [browser, token] = [await parked(app, user), app.sim.addToken()];
      const fields = { credentialId: token.id, code: token.code() };
      return { browser, path: '/vip/enroll/token', fields, isDone: isIn(browser) };
    },
  },
  '/enroll/token for a user who skipped': {
    hasSteps: true,
    async prepare(stage) {
      const [browser, token] = [await parked(stage.app, stage.user), stage.app.sim.addToken()];
      await browser.post('/vip/skip');
      const fields = { credentialId: token.id, code: token.code() };
      return { browser, path: '/vip/enroll/token', fields, isDone: async () => !(await hasNoFactor(stage)) };
    },
  },
  '/enroll/token for a second factor': {
    hasSteps: true,
    async prepare(stage) {
      const [{ browser, codes }, token] = [await member(stage), stage.app.sim.addToken()];
      const fields = { credentialId: token.id, code: token.code() };
      const isDone = async () => (await factorsOf(stage)).length === 2;
      return { browser, codes, path: '/vip/enroll/token', fields, isDone };
    },
  },
  '/enroll/sms': startingEnrollment('sms'),
  '/enroll/voice': startingEnrollment('voice'),
  '/enroll/email': startingEnrollment('email'),
  '/enroll/resend': {
    hasSteps: true,
    async prepare(stage) {
      const browser = await parked(stage.app, stage.user);
      await browser.post('/vip/enroll/sms', { phone: `+${stage.number}` });
      passSeconds(61);
      return { browser, path: '/vip/enroll/resend', isDone: () => hasMessage(stage, 2) };
    },
  },
  '/enroll/confirm': {
    async prepare({ app, user, number }) {
      const browser = await parked(app, user);
      await browser.post('/vip/enroll/sms', { phone: `+${number}` });
      return {
        browser,
        path: '/vip/enroll/confirm',
        fields: { code: app.lastCode() },
        isDone: isIn(browser),
      };
    },
  },

  '/factors/:id/remove': changingFactor('remove', (factor) => factor === undefined),
  '/factors/:id/rename': changingFactor('rename', ({ label }) => label === 'Spare'),
  '/factors/:id/prefer': changingFactor('prefer', ({ preferred }) => preferred === true),
  '/devices/:id/forget': {
    async prepare(stage) {
      const { token, codes } = await member(stage);
      const browser = await stage.app.browser().signIn(stage.user, token, { remember: true });
      const devices = async () => (await overview(browser)).devices;
      const path = `/vip/devices/${(await devices())[0].id}/forget`;
      return { browser, codes, path, isDone: async () => (await devices()).length === 0 };
    },
  },
  '/sessions/end-others': {
    async prepare(stage) {
      const { browser, token, codes } = await member(stage);
      const other = await stage.app.browser().signIn(stage.user, token);
      const isDone = async () => !(await isIn(other)()) && (await isIn(browser)());
      return { browser, codes, path: '/vip/sessions/end-others', isDone };
    },
  },
  '/recovery-codes': {
    async prepare(stage) {
      const { browser, codes } = await member(stage);
      return { browser, codes, path: '/vip/recovery-codes', isDone: (shown) => shown.length === 10 };
    },
  },
  '/recovery-codes/saved': {
    async prepare(stage) {
      const { browser, codes } = await member(stage);
      const _csrf = await browser.token('/vip/recovery-codes');
      const page = await browser.follow(await browser.form('/vip/recovery-codes', { _csrf }));
      const unsaved = async () => (await browser.get('/vip/factors')).body.unsavedRecoveryCodes;
      const fields = { set: (await unsaved()).id };
      const isDone = async () => !(await unsaved());
      return { browser, codes, shown: codesIn(page), path: '/vip/recovery-codes/saved', fields, isDone };
    },
  },
  '/continue': {
    only: 'form',
    async prepare(stage) {
      const { browser, codes } = await member(stage);
      const _csrf = await browser.token('/vip/recovery-codes');
      const page = await browser.follow(await browser.form('/vip/recovery-codes', { _csrf }));
      const [path] = /\/vip\/continue[^"]*/.exec(page.text)!;
      const isDone = async () => !(await browser.page('/vip/recovery-codes')).text.includes('didn’t confirm');
      return { browser, codes, shown: codesIn(page), method: 'get', path, isDone };
    },
  },

  'a route behind stepUp': {
    async prepare(stage) {
      const { browser, codes } = await member(stage);
      passSeconds(301);
      const isDone = async () => (await browser.get('/vip')).body.step === 'verify';
      return { browser, codes, method: 'get', path: '/fresh', isDone, successError: 'step_up_required' };
    },
    hasSteps: true,
  },
  'a route behind confirm': {
    hasSteps: true,
    async prepare(stage) {
      const { browser, codes, confirmation, token, factor, isIn } = await atConfirmation(stage);
      await confirmation.verify(token.code(), factor);
      const isDone = async () => !(await isIn('approved')());
      return { browser, codes, path: '/transfer', fields: TRANSFER, isDone };
    },
  },
  '/confirm/:id/send': {
    hasSteps: true,
    async prepare(stage) {
      const { browser, codes, confirmation, phone } = await atConfirmation(stage);
      const isDone = async () =>
        hasMessage(stage) && (await confirmation.verify(stage.app.lastCode(), phone)).ok;
      return { browser, codes, path: `${confirmation.url}/send`, fields: { factor: phone }, isDone };
    },
  },
  '/confirm/:id/call': {
    hasSteps: true,
    async prepare(stage) {
      const { browser, codes, confirmation, phone, isIn } = await atConfirmation(stage, 'voice');
      const path = `${confirmation.url}/call`;
      return { browser, codes, path, fields: { factor: phone }, isDone: isIn('calling') };
    },
  },
  '/confirm/:id/verify': {
    async prepare(stage) {
      const { browser, codes, confirmation, token, factor, isIn } = await atConfirmation(stage);
      const fields = { factor, code: token.code() };
      return { browser, codes, path: `${confirmation.url}/verify`, fields, isDone: isIn('approved') };
    },
  },
  '/confirm/:id/cancel': {
    async prepare(stage) {
      const { browser, codes, confirmation, isIn } = await atConfirmation(stage);
      const isDone = async () => !(await isIn('open')());
      return { browser, codes, path: `${confirmation.url}/cancel`, isDone };
    },
  },

  'help desk: add': atHelpDesk(
    'add',
    async (stage) => (await factorsOf(stage)).length === 2,
    async ({ app }) => ({ type: 'token', credential: app.sim.addToken({ state: 'enabled' }).id }),
  ),
  'help desk: suspend': atHelpDesk('suspend', isSuspended),
  'help desk: resume': atHelpDesk(
    'resume',
    async (stage) => !(await isSuspended(stage)),
    async ({ app, user }, { factor }) => void (await app.vip.admin.suspend(user, factor)),
  ),
  'help desk: temporary-code': atHelpDesk('temporary-code', hasTemporaryCode),
  'help desk: clear-code': atHelpDesk(
    'clear-code',
    async (stage) => !(await hasTemporaryCode(stage)),
    async ({ app, user }, { factor }) => void (await app.vip.admin.temporaryCode(user, factor)),
  ),
  'help desk: clear-lockout': atHelpDesk(
    'clear-lockout',
    async ({ app, user }) => (await (await parked(app, user)).verify('000001')).body.attemptsLeft === 4,
    async ({ app, user }) => void (await (await parked(app, user)).verify('000000')),
  ),
  'help desk: revoke': atHelpDesk('revoke', async (_stage, { browser }) => !(await isIn(browser)())),
  'help desk: remove': atHelpDesk('remove', hasNoFactor),
  'help desk: reset': atHelpDesk('reset', hasNoFactor),
  'help desk: erase': atHelpDesk('erase', hasNoFactor),
};

/** These need the options `totp` and `encryption`, under which a test cannot read the records. */
export const TOTP_ROUTES: Record<string, Route> = {
  '/enroll/totp': {
    async prepare({ app, user }) {
      const browser = await parked(app, user);
      const fields = { code: (await scan(browser)).code() };
      return { browser, path: '/vip/enroll/totp', fields, isDone: isIn(browser) };
    },
  },
  '/verify with an authenticator app': {
    async prepare({ app, user }) {
      const first = await parked(app, user);
      const phone = await scan(first);
      const codes = (await enrollWith(first, phone.code())).body.recoveryCodes;
      const browser = await parked(app, user);
      return { browser, codes, path: '/vip/verify', fields: { code: phone.code(1) }, isDone: isIn(browser) };
    },
  },
};
