import { answer, parked } from '../account/support';
import { wrongCode } from '../login/support';
import type { AppOptions, Browser, TestApp } from '../support/app';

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

/** Logs out, and gives the password again. */
export async function comeBack(browser: Browser, user = 'alice') {
  await browser.post('/logout');
  await browser.password(user);
  return browser;
}

export const knownCookies = (browser: Browser) =>
  [...browser.cookies].filter(([name]) => name.startsWith('vip.browser.'));

export function dropKnownCookies(browser: Browser) {
  for (const [name] of knownCookies(browser)) browser.cookies.delete(name);
}

/** A route behind a step-up, one behind a confirmation, and one behind the `'vip'` strategy. */
export const routes: AppOptions['routes'] = ({ app, vip, passport }) => {
  const ok = (_req: unknown, res: any) => void res.json({ ok: true });
  app.get('/secret', vip.stepUp({ maxAgeSeconds: 0 }), ok);
  app.post(
    '/pay',
    vip.confirm(() => ({ Amount: '5' })),
    ok,
  );
  app.post(
    '/api',
    passport.authenticate('local', { session: false }),
    passport.authenticate('vip', { session: false }),
    ok,
  );
  app.post('/sso', (req, res, next) =>
    req.logIn({ id: 'alice' }, { secondFactor: 'skip' } as any, (error) =>
      error ? next(error) : ok(req, res),
    ),
  );
};

/** Opens a confirmation, and gives the path that takes its code. */
export const openConfirmation = async (browser: Browser) =>
  `${(await browser.post('/pay')).body.location}/verify`;
