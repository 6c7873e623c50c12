import type { AppOptions, Browser } from '../support/app';
import { guardedRoutes, type Start } from '../support/set-up';

const ok = (_req: unknown, res: any) => void res.json({ ok: true });

/** An app whose policy gives `rule.now`, or calls it, and whose alice has a token and a phone. */
export async function startWithPolicy(start: Start, now: unknown, options: AppOptions = {}) {
  const rule = { now };
  const app = await start({
    rememberDays: 30,
    policy: (question) => (typeof rule.now === 'function' ? rule.now(question) : rule.now),
    routes(context) {
      const { app, vip, passport } = context;
      const checked = { secondFactor: 'checked' } as const;
      guardedRoutes!(context);
      app.get('/recent', vip.stepUp(), ok);
      app.use('/desk', vip.helpDesk({ authorize: () => true }));
      app.post('/checked/authenticate', passport.authenticate('local', checked), ok);
      app.post('/checked/req.logIn', (req, _res, next) => req.logIn({ id: 'alice' }, checked, next), ok);
      app.post(
        '/checked/vip.logIn',
        (req, _res, next) => void vip.logIn(req, { id: 'alice' }, checked).then(() => next(), next),
        ok,
      );
    },
    ...options,
  });
  const token = await app.giveToken('alice');
  const phone = await app.givePhone('alice');

  /** Passes the open challenge by SMS. */
  async function passBySms(browser: Browser, more: object = {}) {
    await browser.post('/vip/send', { factor: phone });
    return browser.verify(app.lastCode(), more);
  }
  return { app, rule, token, phone, passBySms };
}
