import { describe, expect, it } from 'vitest';
import { startDesk } from '../help-desk/agent';
import { enter, follow, see, useBrowser } from '../support/browser';
import { passSeconds } from '../support/clock';
import { WRONG } from '../support/steps';
import { enterCode, PHONE, useSite } from './site';

const openSite = useSite();

describe('off the straight path', () => {
  it('Back and a second send lead to the code that is waiting', async () => {
    const { page, logIn, lastCode } = await openSite();
    await logIn();
    await follow(page, 'Text message A code');
    await enter(page, 'Phone number', PHONE);
    await page.goBack();
    await enter(page, 'Phone number', PHONE);
    await see(page, 'We only just sent a code');
    await enterCode(page, lastCode());
    await see(page, 'Created for ada on');
  });

  it('a late code is told that the sign-in has expired, and the next try keeps the deep link', async () => {
    const { page, addToken, logIn } = await openSite();
    const token = await addToken();
    await logIn('?returnTo=/statements');
    passSeconds(601);
    await enterCode(page, token.code());
    await page.reload();
    await see(page, 'Your sign-in has expired');
    await follow(page, 'Continue');
    await follow(page, 'Log in');
    await enterCode(page, token.code());
    await see(page, 'Your statements');
  });

  it('two tabs that share a step-up each get their own page, and a name typed before it is kept', async () => {
    const { page, url, signIn, addToken } = await openSite();
    const token = await signIn();
    await addToken('Spare');
    const second = await page.context().newPage();
    await second.goto(`${url}/vip/factors`);
    passSeconds(400);
    await page.goto(`${url}/statements`);
    await second.getByText('Rename').first().click();
    await second.getByLabel('New name').first().fill('Key ring');
    await follow(second, 'Save');

    await follow(second, 'Spare');
    await follow(second, token.id.slice(-4));
    await enterCode(second, token.code());
    await see(second, 'Nothing has been changed yet');
    await see(page, 'Your statements');
    await follow(second, 'Save');
    await see(second, 'Key ring');
  });

  it('Cancel on a step-up returns each tab to the page that it came from', async () => {
    const { page, url, signIn } = await openSite({}, { activityDays: 1 }, '/bank');
    await signIn();
    const second = await page.context().newPage();
    passSeconds(400);
    await page.goto(`${url}/vip/factors`);
    await follow(page, 'Add');
    await second.goto(`${url}/statements`, { referer: `${url}/vip/activity` });
    await follow(page, 'Cancel');
    expect(page.url()).toBe(`${url}/vip/factors`);
    // The second tab learns that the shared step-up is over, and starts its own.
    await second.waitForURL(`${url}/vip`);
    await follow(second, 'Cancel');
    expect(second.url()).toBe(`${url}/vip/activity`);
  });

  it('a masked number or address reads from left to right in Arabic', async () => {
    const email = { send: () => undefined };
    const { page, url, addPhone, logIn, lastCode, sim } = await openSite(
      { locale: 'ar' },
      { activityDays: 1, email },
    );
    const send = () => Promise.all([page.waitForEvent('load'), page.locator('.vip-button-primary').click()]);
    async function expectLeftToRight() {
      const directions = await page.evaluate<string[]>(
        `[...document.querySelectorAll('bdi')].filter((each) => each.textContent.includes('•••')).map((each) => getComputedStyle(each).direction)`,
      );
      expect(new Set(directions), page.url()).toEqual(new Set(['ltr']));
    }
    await addPhone();
    await logIn();
    await expectLeftToRight();
    if (sim.inbox.length === 0) await send();
    await page.locator('[name=code]').fill(lastCode());
    await send();
    await page.goto(`${url}/vip/activity`);
    await expectLeftToRight();
    await page.goto(`${url}/vip/enroll/email`);
    await page.evaluate('document.forms[0].noValidate = true');
    await page.locator('[name=email]').fill('مريم@example.com');
    await send();
    await expectLeftToRight();
  });

  it('a wait counts down to its end, and the tick stays', async () => {
    const { page, addToken, logIn } = await openSite({}, { rememberDays: 30, limits: { attempts: 1 } });
    await addToken();
    await page.clock.install();
    await logIn();
    await page.getByRole('checkbox').check();
    await enterCode(page, WRONG);
    expect(await page.getByRole('checkbox').isChecked()).toBe(true);
    const seconds = Number(await page.getByRole('alert').getAttribute('data-vip-wait'));
    await page.clock.runFor((seconds - 15) * 1000);
    await see(page, /You can try again in 1?\d seconds/);
    await page.clock.runFor(16_000);
    await see(page, 'You can try again now.');
  });
});

describe('a form that is answered with a file', () => {
  const openPage = useBrowser();

  it('can be sent again a second later', async () => {
    const { app, agent } = await startDesk();
    await app.giveToken('alice');
    await (await agent.find('alice')).click('Download data');
    const page = await openPage();
    const cookies = [...agent.browser.cookies].map(([name, value]) => ({ name, value, url: app.url }));
    await page.context().addCookies(cookies);
    await page.clock.install();
    await page.goto(app.url + agent.url);
    for (let count = 0; count < 2; count++) {
      const download = page.waitForEvent('download', { timeout: 10_000 });
      await page.getByRole('button', { name: 'Download data' }).click();
      expect((await download).suggestedFilename()).toBe('user.json');
      await page.clock.runFor(1000);
    }
  });
});
