import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { enterCode, useSite } from '../browser/site';
import { accessibilityFaults, follow, see } from '../support/browser';
import { findProgram, isInstalled } from '../support/server-process';

/* Two programs that share no code with the package play the user's phone: zbarimg its camera, and oathtool its app. */

const [zbarimg, oathtool] = [findProgram('zbarimg'), findProgram('oathtool')];
const hasPrograms = [
  isInstalled(zbarimg, 'zbarimg', 'zbar-tools'),
  isInstalled(oathtool, 'oathtool', 'oathtool'),
].every(Boolean);

const openSite = useSite();
const DESKTOP = { width: 1280, height: 720 };
const PHONE = { width: 320, height: 640 };

const run = (program: string, args: string[]) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

/** Reads the QR code from what the window shows, without scrolling. */
async function scan(page: Page): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'vip-qr-'));
  try {
    const path = join(folder, 'screen.png');
    await page.screenshot({ path });
    return run(zbarimg!, ['--quiet', '--raw', '--nodbus', '-Sdisable', '-Sqrcode.enable', path]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const secretIn = (uri: string) => new URL(uri).searchParams.get('secret')!;

function codeOf(uri: string, secondsAhead = 0): string {
  const now = Math.floor(Date.now() / 1000) + secondsAhead;
  return run(oathtool!, ['--totp', '--base32', `--now=@${now}`, secretIn(uri)]);
}

/** A code that no time step within 20 minutes has, so that it gets no advice about the clock either. */
function wrongCodeFor(uri: string): string {
  const since = `--now=@${Math.floor(Date.now() / 1000) - 1200}`;
  const nearby = run(oathtool!, ['--totp', '--base32', since, '--window=80', secretIn(uri)]);
  return ['000000', '111111', '222222'].find((code) => !nearby.includes(code))!;
}

/** A user with no factor gives the password, and chooses an authenticator app. */
async function openForm(
  browser: BrowserContextOptions = {},
  appName = 'Example Bank',
  name = 'Ada Lovelace',
) {
  const site = await openSite(browser, {
    totp: true,
    encryption: { keys: [randomBytes(32).toString('base64')] },
    appName,
    users: { profile: () => ({ name }) },
  });
  await site.logIn();
  await follow(site.page, /Authenticator app/);
  return site;
}

/** What an app shows for the entry. It cuts the label at the first colon, and takes the issuer from the parameter. */
function entryOf(uri: string) {
  const { pathname, searchParams } = new URL(uri);
  const name = decodeURIComponent(pathname.slice(1)).replace(/^[^:]*:/, '');
  return { issuer: searchParams.get('issuer')!, name };
}

/** Scans in each theme and at each size, and gives the one URI that all of them must yield. */
async function scanEveryWay(page: Page): Promise<string> {
  const uri = (await page.getByRole('link', { name: 'Open in an app' }).getAttribute('href'))!;
  for (const viewport of [DESKTOP, PHONE]) {
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
      await expect(scan(page), `${colorScheme}, at ${viewport.width} px`).resolves.toBe(uri);
      expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth')).toBe(0);
    }
  }
  return uri;
}

describe.skipIf(!hasPrograms)('an authenticator app', () => {
  it.each([true, false])(
    'scans the code, enrolls and logs in, with JavaScript: %s',
    async (javaScriptEnabled) => {
      const { page, logIn } = await openForm({ javaScriptEnabled });
      expect(await page.getByRole('button', { name: 'Copy' }).count()).toBe(Number(javaScriptEnabled));
      const uri = await scan(page);
      const code = codeOf(uri);
      await enterCode(page, code);
      await follow(page, /saved them/);
      await see(page, 'Welcome');

      await page.context().clearCookies();
      await logIn();
      await see(page, 'Enter the security code from your authenticator app');
      await enterCode(page, code);
      expect(await page.getByLabel('Security code').getAttribute('aria-invalid')).toBe('true');
      await enterCode(page, codeOf(uri, 30));
      await see(page, 'Welcome');
    },
  );

  it.each([
    ['plain names', 'Example Bank', 'Ada Lovelace'],
    ['colons and ampersands', 'R&D: Q+A?secret=A#1', 'ops:ada&issuer=x/y 100%'],
    ['emoji', 'Bank 🏦', '👩‍👩‍👧 Ada "<b>" 🇯🇵'],
  ])('reads %s in both themes, on a desktop and at 320 px', async (_what, issuer, name) => {
    const { page } = await openForm({}, issuer, name);
    const uri = await scanEveryWay(page);
    expect(entryOf(uri)).toEqual({ issuer, name });
    await enterCode(page, codeOf(uri));
    await see(page, /recovery codes/i);
  });

  it('reads the beginning of long Japanese names, in both themes, on a desktop and at 320 px', async () => {
    const appName = '株式会社東京中央信託銀行インターネットバンキング法人のお客さま専用サービス';
    const userName = '寿限無寿限無五劫の擦り切れ海砂利水魚の水行末雲来末風来末'.repeat(3);
    const { page } = await openForm({}, appName, userName);
    const uri = await scanEveryWay(page);
    const { issuer, name } = entryOf(uri);
    expect(Math.min(issuer.length, name.length)).toBeGreaterThanOrEqual(12);
    expect([issuer, name]).toEqual([appName.slice(0, issuer.length), userName.slice(0, name.length)]);
    await enterCode(page, codeOf(uri));
    await see(page, /recovery codes/i);
  });

  it('gets the same secret from the QR code, from the groups of four, and by Copy', async () => {
    const { page } = await openForm({ permissions: ['clipboard-read', 'clipboard-write'] });
    const secret = secretIn(await scan(page));
    expect((await page.locator('code').innerText()).split(' ')).toEqual(secret.match(/.{4}/g));
    await page.getByRole('button', { name: 'Copy' }).click();
    await see(page, 'Key copied.');
    expect(await page.evaluate('navigator.clipboard.readText()')).toBe(secret);
  });

  it.each([true, false])(
    'keeps its secret through a reload and a wrong code, with JavaScript: %s',
    async (javaScriptEnabled) => {
      const { page } = await openForm({ javaScriptEnabled, viewport: { width: 1280, height: 1200 } });
      const uri = await scan(page);
      await page.reload();
      expect(await scan(page)).toBe(uri);

      await enterCode(page, wrongCodeFor(uri));
      expect(await page.getByLabel('Security code').getAttribute('aria-invalid')).toBe('true');
      expect(await page.locator('main').innerText()).not.toMatch(/clock/);
      expect(await scan(page)).toBe(uri);

      await enterCode(page, codeOf(uri, 300));
      await see(page, /clock/);
      await enterCode(page, codeOf(uri));
      await see(page, /recovery codes/i);
    },
  );

  it('has a page in which axe finds no fault, before and after a wrong code', async () => {
    const { page } = await openForm();
    expect(await accessibilityFaults(page)).toEqual([]);
    await enterCode(page, wrongCodeFor(await scan(page)));
    await page.setViewportSize(PHONE);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await accessibilityFaults(page)).toEqual([]);
  });
});
