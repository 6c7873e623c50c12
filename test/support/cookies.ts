import type { Browser } from './app';

export const sessionCookie = (browser: Browser) => browser.cookies.get('connect.sid');

export const knownCookies = (browser: Browser) =>
  [...browser.cookies].filter(([name]) => name.startsWith('vip.browser.'));

export function dropKnownCookies(browser: Browser) {
  for (const [name] of knownCookies(browser)) browser.cookies.delete(name);
}
