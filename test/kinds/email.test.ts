import { describe, expect, it, vi } from 'vitest';
import { itOverBoth } from '../support/api';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, eventsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

const ADDRESS = 'alice.private@example.com';

async function startWithMail() {
  const send = vi.fn();
  const app = await start({ email: { send } });
  const lastCode = (): string => send.mock.lastCall![0].code;
  async function enroll() {
    const browser = await parked(app);
    await browser.post('/vip/enroll/email', { email: ADDRESS });
    return (await browser.post('/vip/enroll/confirm', { code: lastCode() })).body.factor;
  }
  return { app, send, lastCode, enroll };
}

describe('codes by e-mail', () => {
  itOverBoth('enroll an address and sign in, and VIP never learns the address', async () => {
    const { app, send, lastCode, enroll } = await startWithMail();
    const factor = await enroll();
    const browser = await parked(app);
    browser.headers['Accept-Language'] = 'de';

    await browser.post('/vip/send', { factor: factor.id });

    expect(send).toHaveBeenLastCalledWith({
      to: ADDRESS,
      code: expect.stringMatching(/^\d{6}$/),
      locale: 'de',
    });
    expect(answer(await browser.verify(WRONG))).toBe('422 invalid_code');
    expect(answer(await browser.verify(lastCode()))).toBe('200');
    expect(factor.type).toBe('email');
    expect(app.sim.calls.map(({ request }) => request).join()).not.toMatch(/alice|example\.com/i);
    expect(JSON.stringify([factor, app.events])).not.toContain('alice.private');
  });

  it('work as forms', async () => {
    const { app, lastCode } = await startWithMail();
    const first = await parked(app);
    const sent = await submit(first, await first.page('/vip/enroll/email'), '/email', { email: ADDRESS });
    const codes = await submit(first, sent, '/confirm', { code: lastCode() });
    await first.page(linksOf(codes).find((link) => link.includes('saved='))!);

    const browser = await parked(app);
    const page = await submit(browser, await browser.page('/vip'), '/send');

    expect(textOf(page)).toContain('We emailed a code');
    expect(textOf(await submit(browser, page, '/verify', { code: lastCode() }))).toContain('Signed in');
  });

  itOverBoth('are off without the option', async () => {
    const browser = await parked(await start());
    expect(answer(await browser.post('/vip/enroll/email', { email: ADDRESS }))).toBe('403 forbidden');
  });

  itOverBoth('go to no malformed address, and to none that someone else has', async () => {
    const { app, send, enroll } = await startWithMail();
    await enroll();
    const browser = await parked(app, 'bob');
    const tryAddress = async (email: unknown) => answer(await browser.post('/vip/enroll/email', { email }));

    for (const email of [
      'bob',
      'a@example.com, b@example.com',
      'a@example.com\r\nBcc: b@example.com',
      null,
      [ADDRESS],
    ]) {
      expect(await tryAddress(email)).toBe('422 invalid_email');
    }
    expect(await tryAddress(ADDRESS.toUpperCase())).toBe('422 credential_refused');
    expect(send).toHaveBeenCalledOnce();
  });

  itOverBoth(
    "give the cooldown back when the mailer fails, and keep the mailer's error private",
    async () => {
      const { app, send, enroll } = await startWithMail();
      const { id: factor } = await enroll();
      const browser = await parked(app);
      send.mockRejectedValueOnce(new Error(`No mailbox ${ADDRESS}`));

      const failed = await browser.post('/vip/send', { factor });

      expect(answer(failed)).toBe('502 send_failed');
      expect(eventsOf(app, 'outage')).toMatchObject([{ part: 'email' }]);
      expect(failed.text + JSON.stringify(app.events)).not.toContain(ADDRESS);
      expect(answer(await browser.post('/vip/send', { factor }))).toBe('200');
      expect(answer(await browser.post('/vip/send', { factor }))).toBe('429 send_too_soon');
    },
  );
});
