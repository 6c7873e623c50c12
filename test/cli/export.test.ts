import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { startApp } from '../support/app';
import { enrollNewToken, parked } from '../support/steps';
import { instances, transferFor } from './import-support';

describe('an export', () => {
  it('gives another store the same factors, which work there', async () => {
    let mailed = '';
    const email = { send: ({ code }: { code: string }) => (mailed = code) };
    const old = await startApp({ email });
    const alice = await parked(old, 'alice');
    const token = await enrollNewToken(old, alice);
    await alice.post('/vip/enroll/email', { email: 'Alice@example.com', label: '=Work' });
    await alice.post('/vip/enroll/confirm', { code: mailed });
    await alice.post(`/vip/factors/${(await old.vip.admin.factors('alice'))[1].id}/prefer`);
    await old.vip.admin.suspend('bob', await old.givePhone('bob', '442079460958x,12#', 'voice'));
    const factor = await old.givePhone('carol');
    old.sim.giveUpNumber('12025550100');
    await (await parked(old, 'carol')).post('/vip/send', { factor });

    const moved = await startApp({ email, sim: old.sim, phone: { defaultCountry: 'DE' } });
    const [from, to] = [transferFor(old.vip), transferFor(moved.vip)];
    expect((await to.load(await from.csv())).problems).toEqual([]);
    expect(await to.rows()).toEqual(await from.rows());
    expect(await to.rows()).toMatchObject([
      { type: 'token', activated: 'yes' },
      { credential: 'Alice@example.com', label: '=Work', preferred: 'yes' },
      { credential: '+442079460958x,12#', suspended: 'help_desk' },
      { suspended: 'carrier' },
    ]);

    const [movedToken, address] = await moved.vip.admin.factors('alice');
    const browser = await parked(moved, 'alice');
    await browser.post('/vip/send', { factor: address.id });
    expect((await browser.verify(mailed)).status).toBe(200);
    await moved.vip.admin.remove('alice', movedToken.id);
    expect(token.state).toBe('inactive');
  });

  it('keeps any user id and label, and lets no cell be a formula', async () => {
    const make = await instances();
    const piece = fc.constantFrom(
      ...`=+-@'",;\t\r\n \u00a0\u200b\ufeff\0.10a１é😀`,
      '1.2E+10',
      '="1"',
      '#N/A',
      ',token,',
    );
    const text = fc.string({ unit: piece, minLength: 1, maxLength: 5 });

    const survives = fc.asyncProperty(text, text, async (user, label) => {
      fc.pre(!/[\r\n].*,token/s.test(user));
      const [from, to] = [make(), make()];
      await from.admin.addFactor(user, { type: 'sms', credential: '+12025550100', label });
      const csv = await from.csv();
      for (const cell of parse(csv).flat()) expect(cell).not.toMatch(/^\s*[=+\-@]/);
      expect((await to.load(csv)).problems).toEqual([]);
      expect(await to.rows()).toEqual(await from.rows());
    });
    await fc.assert(survives, { seed: 7, numRuns: 400 });
  });
});
