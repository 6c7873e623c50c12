import { expect, it, vi } from 'vitest';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, parked } from '../support/steps';

const start = useApps({ frozenClock: true });

it("lets no number of logins by somebody with the password end the owner's", async () => {
  const app = await start.withApi();
  const { codes } = await enrolled(app);
  const owner = app.mobile();
  await owner.password('alice');
  for (let round = 0; round < 26; round++)
    await Promise.all(Array.from({ length: 10 }, () => app.mobile().password('alice')));

  expect(answer(await owner.post('/vip/recover', { code: codes[0] }))).toBe('200');
}, 30_000);

it("tells the option locale the token's user, and never a session's", async () => {
  const locale = vi.fn((_req: unknown, user: any) => (user ? 'de' : 'fr'));
  const app = await start.withApi({ behindSessions: true, locale });
  for (const browser of [(await enrolled(app)).browser, await parked(app)]) {
    const { status } = await browser.get('/api/vip');
    expect([status, locale.mock.lastCall?.[1]]).toEqual([401, undefined]);
  }

  const mobile = app.mobile();
  await mobile.password('alice');
  await mobile.verify('x');
  expect(locale.mock.lastCall?.[1]).toEqual({ id: 'alice' });
});
