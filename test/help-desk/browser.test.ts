import { describe, expect, it } from 'vitest';
import { giveApp } from '../push/support';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { startDesk, usersTable } from './agent';

const openPage = useBrowser();

describe('the help desk in a browser', () => {
  it.each([
    [320, 'light'],
    [1280, 'dark'],
  ] as const)(
    'passes axe and fits %i px on every page, in %s colours',
    async (width, colorScheme) => {
      const { app, agent, admin } = await startDesk({
        appName: 'Example Bank',
        limits: { usersPerCredential: 2 },
      });
      const user = 'alexandra.featherstonehaugh@subsidiary.example.com';
      const locked = await app.giveToken(user, { state: 'locked' });
      locked.reportElsewhere({ state: 'disabled', reason: 'Stolen', misses: 3 });
      const phone = await app.givePhone(user);
      await admin.suspend(user, phone);
      await admin.temporaryCode(user, phone);
      await admin.addFactor('bob', { type: 'token', credential: locked.id });

      const page = await openPage({ viewport: { width, height: 720 }, colorScheme });
      await page
        .context()
        .addCookies([...agent.browser.cookies].map(([name, value]) => ({ name, value, url: app.url })));
      async function check(name: string) {
        expect(await accessibilityFaults(page), name).toEqual([]);
        expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth'), name).toBe(0);
        expect(await page.innerText('main'), name).not.toMatch(
          /\b(desk|title|type)\.[a-z]|\{\w+\}|undefined/,
        );
      }

      await page.goto(`${app.url}/help-desk`);
      await check('search');
      await enter(page, 'Find a user', 'nobody');
      await check('none found');
      await enter(page, 'Find a user', locked.id);
      await check('two found');
      await follow(page, user);
      await check('user');

      const userUrl = page.url();
      const links = await page
        .locator('.vip-list a, .vip-desk-actions a')
        .evaluateAll((all) => all.map((link: any) => link.href));
      const actions = new Map(links.map((link) => [new URL(link).pathname.split('/').at(-1)!, link]));
      expect(actions.size).toBe(13);
      for (const [action, link] of actions) {
        await page.goto(link);
        await check(action);
      }

      await page.goto(actions.get('temporary-code'));
      await follow(page, 'Give a temporary code');
      await check('code');
      await page.goto(userUrl);
      await follow(page, 'Unlock');
      await enter(page, 'Code', '12');
      await check('wrong code');
      await enter(page, 'Code', locked.code());
      await see(page, 'The token is unlocked.');
      await check('unlocked');
    },
    180_000,
  );

  it("follows the caller's push by itself, and leads from a reset to an invitation", async () => {
    const options = { push: true, users: usersTable(), activityDays: 1, firstFactor: 'invitation' } as const;
    const { app, agent } = await startDesk(options, { callerCheck: 'required' });
    await giveApp(app);
    await app.givePhone('alice');
    const page = await openPage({ viewport: { width: 1280, height: 720 } });
    await page
      .context()
      .addCookies([...agent.browser.cookies].map(([name, value]) => ({ name, value, url: app.url })));
    await page.goto(`${app.url}/help-desk`);
    await enter(page, 'Find a user', 'Alice');
    await follow(page, /Send a push/);
    expect(await accessibilityFaults(page)).toEqual([]);

    const [factors, activity] = await Promise.all(
      ['Factors', 'Recent activity'].map((name) => page.getByRole('heading', { name }).boundingBox()),
    );
    expect([activity!.y, activity!.x > factors!.x + 400]).toEqual([factors!.y, true]);

    app.sim.pushes[0].approve(await page.innerText('.vip-digits'));
    await see(page, 'Alice Example passed your check');
    for (const name of ['Reset', 'Reset', 'Invite']) await follow(page, name);
    await see(page, 'Give this code to the user');
    expect(await accessibilityFaults(page)).toEqual([]);
  });
});
