import { expect, test } from 'vitest';
import type { Browser } from '../support/app';
import { startSamlApp } from './saml-app';

/** Goes to the provider and posts its form back as a browser does across sites: without cookies. */
async function postAssertion(browser: Browser, { to = '/saml/callback', relayState = '' } = {}) {
  const { headers } = await browser.page(`/saml?${new URLSearchParams({ RelayState: relayState })}`);
  const page = await (await fetch(headers.location)).text();
  const fields = Object.fromEntries([...page.matchAll(/name="(\w+)" value="(.*?)"/g)].map((m) => m.slice(1)));

  const crossSite = browser.copy();
  crossSite.cookies.clear();
  crossSite.headers = { Origin: new URL(headers.location).origin, 'Sec-Fetch-Site': 'cross-site' };
  const response = await crossSite.form(to, fields);
  for (const [name, value] of crossSite.cookies) browser.cookies.set(name, value);
  return response;
}

test('an assertion parks the login, and the code completes it', async () => {
  const { browser: open, token } = await startSamlApp();
  const browser = open();

  const parked = await postAssertion(browser, { to: '/saml/plain' });
  expect([parked.status, parked.headers.location]).toEqual([303, '/vip']);
  expect(await browser.whoAmI()).toBeUndefined();

  expect((await browser.verify(token.code())).body.location).toBe('/me');
  expect(await browser.whoAmI()).toBe('ann');
});

test.each([
  ['/reports', '/reports'],
  ['https://elsewhere.example/', '/'],
])('a RelayState of %s leads to %s', async (relayState, location) => {
  const { browser: open, token } = await startSamlApp();
  const browser = open();
  await postAssertion(browser, { relayState });

  expect((await browser.verify(token.code())).body.location).toBe(location);
});

test('a remembered device, whose cookie the POST lacks, is found on the way to the challenge', async () => {
  const app = await startSamlApp();
  const browser = app.browser();
  await postAssertion(browser);
  await browser.verify(app.token.code(), { remember: true });
  await browser.post('/logout');
  const calls = app.operations();

  const parked = await postAssertion(browser, { relayState: '/reports' });
  expect(await browser.whoAmI()).toBeUndefined();
  const passed = await browser.page(parked.headers.location);

  expect([passed.status, passed.headers.location]).toEqual([303, '/reports']);
  expect(await browser.whoAmI()).toBe('ann');
  expect(app.operations()).toEqual(calls);
});
