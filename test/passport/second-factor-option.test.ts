import express from 'express';
import { expect, it } from 'vitest';
import { isPassport05 } from '../support/app';
import { catchWarnings } from '../support/warnings';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials } from '../support/steps';

const start = useApps();

function startWith(secondFactor: any) {
  const user = { id: 'alice' };
  const reply = (_req, res) => void res.json({});
  return start({
    enrollment: 'optional',
    early: ({ app, passport }) =>
      app.post('/early', express.json(), passport.authenticate('local', { secondFactor }), reply),
    routes({ app, passport, vip }) {
      app.post('/authenticate', passport.authenticate('local', { secondFactor }), reply);
      app.post('/sessionless', passport.authenticate('local', { secondFactor, session: false }), reply);
      app.post('/req.logIn', (req, _res, next) => req.logIn(user, { secondFactor }, next), reply);
      app.post('/no-callback', (req: any, res) =>
        reply(req.logIn(user, { secondFactor, session: false }), res),
      );
      app.post(
        '/vip.logIn',
        (req, res, next) => void vip.logIn(req, user, { secondFactor }).then(() => reply(req, res), next),
      );
    },
  });
}

// Passport 0.5 does not hand its options to the session manager.
const PATHS = [
  '/authenticate',
  '/sessionless',
  '/req.logIn',
  '/no-callback',
  '/vip.logIn',
  ...(isPassport05 ? [] : ['/early']),
];

it.each(['always', 'SKIP', ''])('secondFactor: %j is a TypeError in every kind of login', async (value) => {
  const app = await startWith(value);
  const browser = app.browser();
  for (const path of PATHS) {
    expect((await browser.post(path, credentials('alice'))).body.crashed, path).toMatch(
      /secondFactor must be 'skip'/,
    );
    expect(app.errors.pop()).toBeInstanceOf(TypeError);
    expect(await browser.whoAmI()).toBeUndefined();
  }
});

it('a wrong secondFactor is an error for a user who is signed in, too', async () => {
  const browser = (await startWith('always')).browser();
  await browser.password('alice');
  expect((await browser.post('/req.logIn')).body.crashed).toMatch(/secondFactor/);
  expect(await browser.whoAmI()).toBe('alice');
});

it('a secondFactor that is no string gets a warning, and the usual check', async () => {
  const warnings = catchWarnings();
  const app = await startWith(true);
  await app.giveToken('alice');
  expect(answer(await app.browser().post('/req.logIn'))).toBe('401 second_factor_required');
  expect(warnings()).toEqual([expect.stringContaining('secondFactor')]);
});
