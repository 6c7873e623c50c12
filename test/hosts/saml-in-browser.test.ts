import { expect, test } from 'vitest';
import { follow, see, useBrowser } from '../support/browser';
import { startSamlApp } from './saml-app';

const openPage = useBrowser();

test('a browser that comes back from the provider is asked once, and then remembered', async () => {
  const app = await startSamlApp();
  const page = await openPage();
  const logIn = async () => {
    await page.goto(`${app.url}/saml`);
    await follow(page, 'Go on');
  };

  await logIn();
  expect(page.url()).toBe(`${app.url}/vip`);
  await page.getByRole('checkbox').check();
  await page.locator('[name=code]').fill(app.token.code());
  await page.keyboard.press('Enter');
  await see(page, 'Signed in');

  await page.request.post(`${app.url}/logout`);
  await page.reload();
  await see(page, 'Signed out');

  await logIn();
  await see(page, 'Signed in');
  expect(app.cookiesPosted).toEqual([undefined, undefined]);
  expect(app.operations()).toEqual(['Validate']);
});

test.each([true, false])(
  'a session cookie that is SameSite=Strict reaches our page too (JavaScript: %s)',
  async (javaScriptEnabled) => {
    const app = await startSamlApp({ cookie: { sameSite: 'strict' }, saveUninitialized: true });
    const page = await openPage({ javaScriptEnabled });
    await page.goto(`${app.url}/saml`);
    await page.getByRole('button', { name: 'Go on' }).click();
    await page.locator('[name=code]').fill(app.token.code(), { timeout: 10_000 });
    await page.keyboard.press('Enter');
    await see(page, 'Signed in');

    // A visitor who has no session is not sent round in circles.
    await page.context().clearCookies();
    await page.goto(`${app.url}/vip?vip_again`);
    expect(page.url()).toBe(`${app.url}/login`);
  },
);
