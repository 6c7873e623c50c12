import { describe, expect, it } from 'vitest';
import { confirm, FIXTURES, fixtureApp, token } from '../pages/fixtures';
import { accessibilityFaults, serve, useOneTab } from '../support/browser';

const openPage = useOneTab();
const DESKTOP = { width: 1280, height: 720 };
const PHONE = { width: 320, height: 640 };
const OVERFLOW = 'document.documentElement.scrollWidth - innerWidth';

describe('axe', () => {
  it.each(Object.keys(FIXTURES))(
    'finds no fault in %s, light on a desktop or dark on a phone',
    async (name) => {
      const page = await openPage(DESKTOP);
      await page.goto(`${await serve(fixtureApp())}/${name}`);
      await page.evaluate('document.querySelector("details")?.setAttribute("open", "")');
      expect(await accessibilityFaults(page)).toEqual([]);

      await page.setViewportSize(PHONE);
      await page.emulateMedia({ colorScheme: 'dark' });
      expect(await accessibilityFaults(page)).toEqual([]);
    },
  );
});

describe('at 320 px', () => {
  it.each(['de', 'ar'])('no page scrolls sideways in %s', async (locale) => {
    const [page, origin] = [await openPage(PHONE), await serve(fixtureApp())];
    for (const name of Object.keys(FIXTURES)) {
      await page.goto(`${origin}/${name}?locale=${locale}`);
      expect(await page.evaluate(OVERFLOW), name).toBe(0);
    }
  });

  it('long names and details wrap', async () => {
    const long = 'W'.repeat(64);
    const factor = { ...token, label: long };
    const option = { method: 'signer', factor, challenge: 'a1'.repeat(20) } as const;
    const fixture = confirm({
      details: { [long]: long },
      option,
      options: [option, { method: 'token', factor }],
    });
    const page = await openPage(PHONE);
    await page.goto(`${await serve(fixtureApp({ fixture }, {}, long))}/fixture`);
    expect(await page.evaluate(OVERFLOW)).toBe(0);
  });
});
