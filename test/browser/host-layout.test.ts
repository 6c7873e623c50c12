import { expect, it } from 'vitest';
import { accessibilityFaults, useBrowser } from '../support/browser';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();
const openPage = useBrowser();

const HOSTS = {
  'a bare layout': 'body { margin: 0 }',
  'a dark theme': 'body { margin: 0; background: #111; color: #ddd }',
  'a dark color scheme': ':root { color-scheme: dark } body { margin: 0; color: #ddd }',
};

it.each(Object.entries(HOSTS))('the card is legible on a phone, with a margin, in %s', async (_name, css) => {
  const app = await start({
    layout: (_req, res, { body, assets, nonce }) =>
      res.send(`<!doctype html><html lang="en"><title>Bank</title><meta name="viewport" content="width=device-width">
        <link rel="stylesheet" href="${assets.css}"><style nonce="${nonce}">${css}</style><main class="vip-card">${body}</main>`),
  });
  await app.giveToken('alice');
  await app.givePhone('alice');
  const { cookies } = await parked(app);
  const page = await openPage({ viewport: { width: 320, height: 560 } });
  await page.context().addCookies([...cookies].map(([name, value]) => ({ name, value, url: app.url })));

  await page.goto(`${app.url}/vip`);

  expect(await page.title()).toBe('Bank');
  const { x, width } = (await page.getByLabel('Security code').boundingBox())!;
  expect(Math.min(x, 320 - x - width)).toBeGreaterThanOrEqual(16);
  expect(await accessibilityFaults(page)).toEqual([]);
});
