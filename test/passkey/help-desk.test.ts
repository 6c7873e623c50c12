import { describe, expect, it } from 'vitest';
import { helpDesk } from '../../src/i18n/catalogs/help-desk';
import { startDesk } from '../help-desk/agent';
import { answer } from '../support/observe';
import { parked } from '../support/steps';
import { addPasskey, passkeys, usePasskey, withPasskey } from './support';

async function setUp() {
  const { app, agent, admin } = await startDesk({ passkeys });
  const { device } = await withPasskey(app);
  await agent.find('alice');
  return { app, agent, admin, device };
}

describe("the help desk's page of a passkey's user", () => {
  it('suspends and resumes it, and offers nothing that needs VIP', async () => {
    const { app, agent, device } = await setUp();
    expect(agent.text).toContain('Passkey');
    expect(agent.text).not.toMatch(/temporary code|Unlock/i);

    await agent.do('Suspend');
    expect(agent.text).toContain('Suspended');
    const browser = await parked(app);
    expect((await browser.page('/vip')).text).not.toContain('Use my passkey');
    expect(answer(await browser.post('/vip/passkey/options'))).toBe('409 no_method');

    await agent.do('Resume');
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
  });

  it.each(['reset', 'erase'] as const)('%s removes it, and its device can enroll again', async (action) => {
    const { app, agent, admin, device } = await setUp();
    await agent.do(helpDesk[`desk.do.${action}`]);

    expect([agent.status, await admin.factors('alice')]).toEqual([200, []]);
    expect(agent.text).not.toMatch(/still holds|VIP did not/);
    expect(answer(await addPasskey(await parked(app), device))).toBe('200');
  });
});
