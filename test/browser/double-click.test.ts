import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { describe, expect, it, vi } from 'vitest';
import { PASSWORD, type Context } from '../support/app';
import { enter, follow, see, serve, useBrowser } from '../support/browser';
import { DEPLOYMENTS } from '../support/deployments';
import { recoveryCodesIn } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();
const openPage = useBrowser();

describe.each(DEPLOYMENTS)('a double click in Chromium, on $name', ({ use }) => {
  const deploy = use(start);

  async function setUp() {
    let posts = 0;
    const first = ({ app }: Context) =>
      app.use((req, _res, next) => {
        if (req.method === 'POST') req.once('end', () => posts++);
        next();
      });
    // The login is kept from being answered until the second click has arrived.
    let [logins, secondClick] = [0, Promise.resolve()];
    const apps = await deploy({
      first,
      onLogin(_req, _res, next) {
        logins++;
        void secondClick.then(() => next());
      },
    });
    // A load balancer, which gives each POST to the other instance.
    const url = await serve((req, res) => {
      const { method, headers } = req;
      const passed = request(apps[posts % 2].url + req.url, { method, headers }, (reply) =>
        reply.pipe(res.writeHead(reply.statusCode!, reply.headers)),
      );
      req.pipe(passed.on('error', () => res.destroy()));
    });
    // The pages' script would hold the second click back.
    const page = await openPage({ javaScriptEnabled: false });

    async function logIn() {
      await page.goto(`${url}/login`);
      await page.getByLabel('Name').fill('alice');
      await enter(page, 'Password', PASSWORD);
    }

    async function doubleClick(label: string, code: string) {
      await page.getByLabel(label, { exact: true }).fill(code);
      const { x, y } = (await page.locator('.vip-button-primary').boundingBox())!;
      const before = posts;
      logins = 0;
      secondClick = vi.waitUntil(() => posts === before + 2, 10_000).then(() => sleep(600));
      await page.mouse.click(x + 20, y + 10);
      await vi.waitUntil(() => logins > 0, 10_000);
      await Promise.all([page.waitForEvent('load'), page.mouse.click(x + 20, y + 10), secondClick]);
      expect(logins).toBe(1);
    }
    return { app: apps[0], page, logIn, doubleClick };
  }

  async function openSecondTab(page: Page) {
    const tab = await page.context().newPage();
    await tab.goto(page.url());
    await page.bringToFront();
    return tab;
  }

  it('signs in by one VIP call, which a second tab and Back do not undo', async () => {
    const { app, page, logIn, doubleClick } = await setUp();
    const code = (await app.giveToken('alice')).code();
    await logIn();
    const tab = await openSecondTab(page);
    await doubleClick('Security code', code);
    await see(page, 'Signed in');

    await enter(tab, 'Security code', code);
    await see(tab, 'Signed in');
    await page.goBack();
    await page.reload();
    await see(page, 'Signed in');
    expect(app.operations()).toEqual(['Validate']);
  });

  it('signs in by a recovery code', async () => {
    const { app, page, logIn, doubleClick } = await setUp();
    const token = app.sim.addToken();
    const fields = { credentialId: token.id, code: token.code() };
    const [code] = recoveryCodesIn((await (await parked(app)).post('/vip/enroll/token', fields)).text);
    await logIn();
    await follow(page, 'Use a recovery code');
    await doubleClick('Recovery code', code);
    await see(page, 'Signed in');
  });

  it('enrolls a first token, and shows recovery codes that work', async () => {
    const { app, page, logIn, doubleClick } = await setUp();
    const token = app.sim.addToken();
    await logIn();
    await follow(page, 'App or token');
    await page.getByLabel('Credential ID').fill(token.id);
    await doubleClick('Security code', token.code());
    await see(page, 'Save your recovery codes');
    await page.reload();
    const code = await page.locator('code').first().innerText();
    await follow(page, 'I’ve saved them');
    await see(page, 'Signed in');
    expect((await (await parked(app)).post('/vip/recover', { code })).status).toBe(200);
  });
});
