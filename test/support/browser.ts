import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { findProgram, isInstalled } from './server-process';

// The headless shell opens a page in a fraction of the time, since it has no window of its own to set up.
const program =
  process.env.CHROMIUM_PATH ??
  findProgram('chromium-headless-shell') ??
  findProgram('chromium') ??
  findProgram('google-chrome');
const hasChromium = isInstalled(program, 'Chromium', 'chromium');

const WCAG_22_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];

/**
 * Starts Chromium for this file, and gives a function that opens a page in a fresh profile.
 * A CSP violation or a script's error in any of the profile's tabs fails the test.
 */
export function useBrowser(): (options?: BrowserContextOptions) => Promise<Page> {
  let browser: Browser;
  beforeAll(async () => {
    if (hasChromium) browser = await chromium.launch({ executablePath: program });
  });
  beforeEach(({ skip }) => skip(!hasChromium));
  afterAll(() => browser?.close());

  return async (options) => {
    const context = await browser.newContext({ locale: 'en-US', ...options });
    const faults: string[] = [];
    context.on('weberror', (fault) => faults.push(fault.error().message));
    context.on('console', (message) => {
      if (/Content.Security.Policy/i.test(message.text())) faults.push(message.text());
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    return context.newPage();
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
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const runOnly = JSON.stringify([...WCAG_22_AA, 'best-practice']);
  const { violations } = await page.evaluate<axe.AxeResults>(`axe.run({ runOnly: ${runOnly} })`);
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
