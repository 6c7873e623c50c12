import { expect, it } from 'vitest';
import { PASSWORD, startApp } from '../support/app';

it.each(['/step-up', '/confirm', '/desk'])(
  "%s does not take one user's proof for a user whom a sessionless strategy has found",
  async (path) => {
    const app = await startApp({
      routes({ app, vip, passport }) {
        const firstFactor = passport.authenticate('local', { session: false });
        const handler = (req, res) => void res.json({ actedAs: req.user.id });
        app.get('/step-up', firstFactor, vip.stepUp(), handler);
        app.get(
          '/confirm',
          firstFactor,
          vip.confirm(() => ({ Amount: 1 })),
          handler,
        );
        app.use('/desk', firstFactor, vip.helpDesk({ authorize: () => true }));
      },
    });
    const browser = await app.browser().signIn('mallory', await app.giveToken('mallory'));
    const errorAs = async (name) =>
      (await browser.get(`${path}?username=${name}&password=${PASSWORD}`)).body.error;

    expect(await errorAs('alice')).toBe('forbidden');
    expect(await errorAs('mallory')).toBe(path === '/confirm' ? 'confirmation_required' : undefined);
  },
);
