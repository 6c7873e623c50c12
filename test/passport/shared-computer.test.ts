import { expect, it } from 'vitest';
import type { Browser, TestApp } from '../support/app';
import { useApps } from '../support/set-up';

const start = useApps({ frozenClock: true });

const ourBytes = ({ cookies }: Browser) =>
  [...cookies]
    .filter(([name]) => name.includes('vip.'))
    .map((pair) => pair.join('='))
    .join('; ').length;

async function visit(app: TestApp, browser: Browser, user: string) {
  await browser.signIn(user, await app.giveToken(user), { remember: true });
  await browser.post('/logout');
}

async function isRemembered(browser: Browser, user: string) {
  await browser.password(user);
  const isSignedIn = (await browser.whoAmI()) === user;
  await browser.post('/logout');
  return isSignedIn;
}

it.each(['http', 'https'])(
  'keeps our cookies under 2 kB, and those of the most recent users (%s)',
  async (scheme) => {
    const app = await start({ rememberDays: 30, first: ({ app }) => app.set('trust proxy', true) });
    const browser = app.browser();
    browser.headers['X-Forwarded-Proto'] = scheme;
    await visit(app, browser, 'regular');
    expect(browser.cookies.size).toBeLessThanOrEqual(3);

    for (let serial = 1; serial <= 20; serial++) {
      await visit(app, browser, `user${serial}`);
      expect(ourBytes(browser)).toBeLessThan(2000);
      if (serial % 5 === 0) expect(await isRemembered(browser, 'regular')).toBe(true);
    }
    const remembered = [];
    for (const user of ['user1', 'user12', 'user20']) remembered.push(await isRemembered(browser, user));
    expect(remembered).toEqual([false, true, true]);
  },
);

it('deletes the cookies that an earlier release piled up, oldest first, in replies that a proxy takes', async () => {
  const app = await start({ rememberDays: 30 });
  const browser = app.browser();
  browser.cookies.set('theme', 'dark');
  for (let serial = 0; serial < 140; serial++)
    browser.cookies.set(`vip.browser.${String(serial).padStart(12, '0')}`, 'x'.repeat(22));

  for (let pages = 0; pages < 6; pages++) {
    const { headers } = await browser.page('/login');
    expect(JSON.stringify(headers).length).toBeLessThan(3000);
  }
  expect(ourBytes(browser)).toBeLessThan(2000);
  expect([...browser.cookies.keys()]).toEqual(expect.arrayContaining(['theme', 'vip.browser.000000000139']));
  expect((await browser.page('/login')).get('Set-Cookie')).toBeUndefined();
});
