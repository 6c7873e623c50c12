import { describe, expect, it } from 'vitest';
import type { AppOptions } from '../support/app';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

const passkeys = { origin: 'https://bank.example' };

describe('the pages that add a factor', () => {
  const read = async (options: AppOptions, path = '/vip') =>
    textOf(await (await parked(await start(options))).page(path));

  it('recommend one method, the strongest', async () => {
    expect((await read({ passkeys })).match(/\w+ Recommended/g)).toEqual(['Passkey Recommended']);
    expect((await read({})).match(/\w+ Recommended/g)).toEqual(['token Recommended']);
  });

  it.each(['/vip', '/vip/enroll/sms'])('warn at %s without naming a method that is off', async (path) => {
    const text = await read({}, path);
    expect(text).toContain('can be intercepted');
    expect(text).not.toMatch(/e-?mail/i);
  });

  it('do not warn if no method on offer sends a code', async () => {
    const policy = () => ({ methods: ['token', 'passkey'] as const });
    expect(await read({ passkeys, policy })).not.toContain('intercepted');
  });

  it.each(['/vip', '/vip/enroll/token'])(
    'ask at %s for the phone app if only push signs in',
    async (path) => {
      const text = await read({ push: {}, policy: () => ({ methods: ['push'] }) }, path);
      expect(text).toContain('app on your phone');
      expect(text).not.toMatch(/hardware|computer/);
      expect(await read({ push: {} }, path)).toContain('hardware token.');
    },
  );

  it('ask for the phone app under a guard that takes only push, also after a step-up on the way', async () => {
    const app = await start({
      push: {},
      routes: ({ app, vip }) => app.get('/wire', vip.stepUp({ methods: ['push'] })),
    });
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    await browser.verify(app.lastCode());
    passSeconds(400);

    expect(textOf(await browser.follow(await browser.page('/wire')))).not.toContain('hardware');
    const check = await submit(
      browser,
      await browser.follow(await browser.page('/vip/enroll/token')),
      '/send',
    );
    const form = await submit(browser, check, '/verify', { code: app.lastCode() });
    expect(textOf(form)).toContain('Open the VIP Access app on your phone.');
    expect(textOf(await browser.page('/vip/enroll'))).not.toContain('hardware');
  });
});
