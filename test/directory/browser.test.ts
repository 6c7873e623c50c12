import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { PASSWORD } from '../support/app';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { NUMBER } from '../support/steps';
import { employee, later, PORTAL, useDirectory } from './support';

const start = useDirectory({ frozenClock: false });
const newPage = useBrowser();

async function logIn(page: Page, { url }: { url: string }, user = 'alice') {
  await page.goto(`${url}/login`);
  await page.getByLabel('Name').fill(user);
  await enter(page, 'Password', PASSWORD);
}

/** The page says this, passes axe, and fits the window. */
async function expectPage(page: Page, text: string | RegExp) {
  await see(page, text);
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
}

const PHONE_SIZE = { viewport: { width: 360, height: 720 } };

it('leads a new employee to the portal, and from there into the app with one click', async () => {
  const [app, page] = [await start({ push: false }), await newPage(PHONE_SIZE)];
  const user = app.sim.addUser({ id: 'a.example' });
  await logIn(page, app);
  await expectPage(page, 'Set one up in the portal');
  const link = page.getByRole('link', { name: 'Open the portal' });
  expect([await link.getAttribute('href'), await link.getAttribute('target')]).toEqual([PORTAL, '_blank']);
  later();
  await follow(page, 'I’ve set it up, continue');
  await expectPage(page, 'found no change');

  const token = app.sim.addToken();
  user.bind(token, { name: 'Work phone' });
  user.bind(app.sim.addPhone({ number: NUMBER }), { state: 'disabled' });
  later();
  await follow(page, 'I’ve set it up, continue');
  await expectPage(page, 'Work phone');
  await enter(page, 'Security code', token.code());
  await see(page, 'Signed in');
  await page.goto(`${app.url}/vip/factors`);
  await expectPage(page, 'Managed by your organization');
});

it('tells a locked user, and then a disabled one, whom to ask', async () => {
  const [app, page] = [await start(), await newPage(PHONE_SIZE)];
  const { user, token } = employee(app);
  user.state = 'locked';
  await logIn(page, app);
  await expectPage(page, /locked.*IT help desk/);
  await enter(page, 'Security code', token.code());
  expect(await page.getByRole('alert').count()).toBe(1);

  user.state = 'disabled';
  later();
  await page.reload();
  await expectPage(page, /disabled.*IT help desk/);
  await follow(page, 'Continue');
  expect(new URL(page.url()).pathname).toBe('/login');
});

it('offers an invited user the form, and the portal beside it', async () => {
  const [app, page] = [await start(), await newPage(PHONE_SIZE)];
  const { code } = await app.admin.invite('alice');
  await logIn(page, app);
  await expectPage(page, 'Open the portal');
  await enter(page, 'Invitation code', code);
  await expectPage(page, 'Passkey');
});

it('shows an agent the user’s state at VIP, and the number of such users', async () => {
  const app = await start({
    activityDays: 30,
    push: false,
    routes: ({ app, vip }) => app.use('/help-desk', vip.helpDesk({ authorize: () => true })),
  });
  const { user } = employee(app);
  user.bind(app.sim.addToken(), { name: 'Old phone', state: 'disabled' });
  user.bind({ id: 'KEY1', type: 'SECURITY_KEY' });
  user.setTemporaryCode();
  user.state = 'locked';
  const [page, token] = [await newPage(), await app.giveToken('agent')];
  await logIn(page, app, 'agent');
  await enter(page, 'Security code', token.code());
  await page.goto(`${app.url}/help-desk`);
  await page.locator('[name=query]').fill('alice');
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  await expectPage(page, 'VIP has locked this user');
  await follow(page, 'Reset');
  await expectPage(page, 'come straight back');
  await page.goto(`${app.url}/help-desk/overview`);
  await expectPage(page, 'Users of VIP’s directory');
});
