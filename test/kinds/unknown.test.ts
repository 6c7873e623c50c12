import { describe, expect, it } from 'vitest';
import { changeAccount, readAccount } from '../../src/flow/records/account';
import { answer } from '../support/observe';
import { useApps, withContext } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

const PLANTED = { id: 'later', type: 'retina', credential: '12025550100', addedAt: 1, scan: { eye: 'left' } };

/** An app in which a later release has given alice a factor. */
async function withPlanted(options = {}) {
  const { app, context } = await withContext(start, options);
  await changeAccount(context, ({ factors }) => factors.push(PLANTED as any));
  return { app, context };
}

describe('a factor of an unknown type', () => {
  it('keeps the password from being enough, to log in or to enroll', async () => {
    const { app } = await withPlanted({ enrollment: 'optional' });
    const browser = await parked(app);
    const token = app.sim.addToken();

    const enrolled = await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });

    expect(answer(enrolled)).toBe('401 second_factor_required');
    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('is never offered, and never reaches VIP', async () => {
    const { app } = await withPlanted({ autoSend: true });
    const browser = await parked(app);

    expect((await browser.get('/vip')).body).toMatchObject({ step: 'verify', factors: [] });
    expect((await browser.page('/vip')).text).toContain('None of your methods');
    expect(answer(await browser.post('/vip/send', { factor: 'later' }))).toBe('404 unknown_factor');
    expect(answer(await browser.verify('123456'))).toBe('409 no_method');
    await expect(app.vip.admin.temporaryCode('alice', 'later')).rejects.toThrow(/cannot sign anybody in/);
    expect((await app.vip.admin.inspect('alice')).factors).toHaveLength(1);
    await app.vip.admin.suspend('alice', 'later');
    expect(app.operations()).toEqual([]);
  });

  it('does not let the last usable factor be removed, and is kept as it is', async () => {
    const { app, context } = await withPlanted();
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token);

    expect(answer(await browser.post(`/vip/factors/${token.factor}/remove`))).toBe('409 last_factor');
    expect(answer(await browser.post('/vip/factors/later/prefer'))).toBe('400 malformed_request');
    expect(answer(await browser.post(`/vip/factors/${token.factor}/rename`, { label: 'Fob' }))).toBe('200');

    expect((await readAccount(context)).factors[0]).toEqual(PLANTED);
  });

  it('is listed in plain words, without its credential', async () => {
    const { app } = await withPlanted();
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));

    const { text } = await browser.page('/vip/factors');

    expect(text).toContain('Other method');
    expect(text).not.toMatch(/retina|0100/);
  });
});
