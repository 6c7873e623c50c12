import { expect, test } from 'vitest';
import { BOTH_WAYS, enterCode, USER, useSite } from '../browser/site';
import { follow, see } from '../support/browser';
import { passSeconds } from '../support/clock';
import { until } from './support';

const openSite = useSite();

test.each(BOTH_WAYS)('a push runs out, and the user types a code (%o)', async (browser) => {
  const { page, sim, vip, addToken, logIn } = await openSite(browser, { push: true });
  const token = await addToken();
  await until(async () => (await vip.admin.factors(USER))[0].canPush);
  await logIn();
  await follow(page, 'Send a request to my phone');
  await page.reload();
  expect(await page.locator('.vip-digits').textContent()).toBe(sim.pushes[0].number);

  passSeconds(61);
  await see(page, 'ran out of time');
  await enterCode(page, token.code());
  await see(page, 'Welcome');
});
