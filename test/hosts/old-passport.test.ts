// Up to 0.4, loading Passport patches every request of the process, and later versions prefer the patch.
// Strategies that depend on such a version bring that about.
import { Passport as OldPassport } from 'passport-0.4';
import express from 'express';
import session from 'express-session';
import request from 'supertest';
import { expect, onTestFinished, test } from 'vitest';
import { createTestVip } from '../../src/testing';
import { PASSWORD, startApp } from '../support/app';

test.each([true, false])(
  'a login keeps the session beside an old Passport (initialize: %s)',
  async (init) => {
    const app = await startApp({
      early: ({ app, passport }) => void (init && app.use(passport.initialize())),
      routes({ app, passport }) {
        app.post('/cart', (req: any, res) => void res.json((req.session.cart ??= req.body)));
        app.post('/keeping-login', passport.authenticate('local', { keepSessionInfo: true }));
      },
    });
    const token = await app.giveToken('ann');
    const browser = app.browser();
    await browser.post('/cart', { apples: 1 });

    await browser.post('/keeping-login', { username: 'ann', password: PASSWORD });
    expect(await browser.whoAmI()).toBeUndefined();
    await browser.verify(token.code());

    expect(await browser.whoAmI()).toBe('ann');
    expect((await browser.post('/cart')).body).toEqual({ apples: 1 });
  },
);

test('an old Passport as the host is refused, with the version that is needed and how to get it', async () => {
  const vip = await createTestVip();
  onTestFinished(vip.close);
  const passport = new OldPassport();
  const app = express();

  async function firstRequest() {
    vip.protect(passport);
    app.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
    app.use(passport.initialize(), passport.session());
    throw new Error((await request(app).get('/')).text);
  }

  await expect(firstRequest()).rejects.toThrow(/0\.5\.1.*npm install passport@0\.7.*req\.logout/);
});
