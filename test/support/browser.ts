import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import type { Result } from 'axe-core';
import {
  chromium,
  type Browser,
  type BrowserContextOptions,
  type Page,
  type ViewportSize,
} from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { findProgram, isInstalled } from './server-process';

// The headless shell opens a page in a fraction of the time, since it has no window of its own to set up.
const program =
  process.env.CHROMIUM_PATH ??
  findProgram('chromium-headless-shell') ??
  findProgram('chromium') ??
  findProgram('google-chrome');
const hasChromium = isInstalled(program, 'Chromium', 'chromium');

const AXE = createRequire(import.meta.url).resolve('axe-core/axe.min.js');
const WCAG_22_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];

/** Starts Chromium for this file, and gives a function that opens a fresh profile and collects its tabs' faults. */
function useProfiles() {
  let browser: Browser;
  beforeAll(async () => {
    if (hasChromium) browser = await chromium.launch({ executablePath: program });
  });
  beforeEach(({ skip }) => skip(!hasChromium));
  afterAll(() => browser?.close());

  return async (options?: BrowserContextOptions) => {
    const context = await browser.newContext({ locale: 'en-US', ...options });
    const faults: string[] = [];
    context.on('weberror', (fault) => faults.push(fault.error().message));
    context.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) faults.push(message.text());
    });
    return { context, faults };
  };
}

/**
 * Starts Chromium for this file, and gives a function that opens a page in a fresh profile.
 * A CSP violation or a script's error in any of the profile's tabs fails the test.
 */
export function useBrowser(): (options?: BrowserContextOptions) => Promise<Page> {
  const openProfile = useProfiles();
  return async (options) => {
    const { context, faults } = await openProfile(options);
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    return context.newPage();
  };
}

/**
 * Like `useBrowser`, but every test gets the same tab, in the light scheme and at the size that it asks for.
 * That is faster, and suits tests that only look at pages and leave no cookies behind.
 */
export function useOneTab(): (viewport: ViewportSize) => Promise<Page> {
  const openProfile = useProfiles();
  let tab: { page: Page; faults: string[] } | undefined;
  return async (viewport) => {
    if (!tab) {
      const { context, faults } = await openProfile();
      tab = { page: await context.newPage(), faults };
    }
    const { page, faults } = tab;
    onTestFinished(() => expect(faults.splice(0)).toEqual([]));
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme: 'light' });
    return page;
  };
}

/** Serves on loopback until the test ends, and gives the origin. */
export async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** What axe finds against WCAG 2.2 AA and its own best practices. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(readFileSync(AXE, 'utf8'));
  // Every rule still runs. Describing each element that passes, and sending that to Node, would take longer than the rules.
  const options = JSON.stringify({ runOnly: [...WCAG_22_AA, 'best-practice'], resultTypes: ['violations'] });
  const violations = await page.evaluate<Result[]>(
    `axe.run(${options}).then(({ violations }) => violations)`,
  );
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Waits until the page shows this text. */
export const see = (page: Page, text: string | RegExp) => page.getByText(text).first().waitFor();

/** Clicks a button or a link, and waits for the page that it leads to. */
export async function follow(page: Page, name: string | RegExp): Promise<void> {
  const target = page.getByRole('button', { name }).or(page.getByRole('link', { name }));
  await Promise.all([page.waitForEvent('load'), target.click()]);
}

/** Types into a field, presses Enter, and waits for the next page. */
export async function enter(page: Page, label: string, text: string): Promise<void> {
  const field = page.getByLabel(label, { exact: true });
  await field.fill(text);
  await Promise.all([page.waitForEvent('load'), field.press('Enter')]);
}
