import { describe, expect, it } from 'vitest';
import { addFactor } from '../../src/flow/account/add-remove-factors';
import { readPhone } from '../../src/flow/kinds/phone-numbers';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { useApps, withContext } from '../support/set-up';
import { afterPassword, NUMBER, parked, PHONE } from '../support/steps';

const start = useApps();

describe('a Mexican mobile', () => {
  it.each(['+52 1 222 123 4567', '0052 1 222 123 4567', '5212221234567', '044 222 123 4567'])(
    'is read when written as %s',
    async (phone) => {
      const app = await start({ phone: { defaultCountry: 'MX' } });
      expect(answer(await (await parked(app)).post('/vip/enroll/sms', { phone }))).toBe('200');
      expect(app.sim.inbox).toMatchObject([{ to: '522221234567' }]);
      await app.vip.admin.addFactor('bob', { type: 'voice', credential: phone });
      expect(await app.vip.admin.findOwners('+52 222 123 4567')).toEqual(['bob']);
    },
  );
});

describe('a country code without its plus', () => {
  it.each([
    ['44 7400 123459', undefined, '447400123459'],
    ['44-7400-123459', 'US', '447400123459'],
    ['44 (0)7400 123459', 'US', '447400123459'],
    ['33 6 12 34 56 78', 'GB', '33612345678'],
    // A Brazilian number, which would also be one of Peru.
    ['51 98765 4321', 'BR', '5551987654321'],
    ['(51) 98765-4321', undefined, undefined],
    // National numbers of the US and China, which would also be ones of Singapore and the US.
    ['658 123 4567', undefined, undefined],
    ['65 8123 4567', undefined, undefined],
    ['131 2345 6789', undefined, undefined],
  ])('in %s, with the default country %s, gives %s', (written, defaultCountry, credential) => {
    const read = readPhone(written, 'sms', { defaultCountry });
    expect(read.ok ? read.credential : undefined).toBe(credential);
  });
});

describe('a personal number or a pager', () => {
  it.each(['+44 70 1234 5678', '+44 7640 123456'])('is refused before VIP is called: %s', async (phone) => {
    const app = await start();
    const { body } = await (await parked(app)).post('/vip/enroll/sms', { phone });
    expect(body).toMatchObject({ error: 'invalid_phone', message: expect.stringContaining('can’t send') });
    expect(app.operations()).toEqual([]);
  });

  it('that was enrolled earlier is still found by the help desk', async () => {
    const { app, context } = await withContext(start);
    await addFactor(context, { type: 'sms', credential: '447012345678' }, { guard: () => undefined });
    expect(await app.vip.admin.findOwners('+44 70 1234 5678')).toEqual(['alice']);
  });
});

describe('a number that the carrier gave up', () => {
  async function givenUp() {
    const app = await start();
    const factor = await app.givePhone('alice');
    app.sim.fail('4e17', { times: 1 });
    expect(answer(await (await parked(app)).post('/vip/send', { factor }))).toBe('409 factor_unusable');
    passSeconds(1);
    return { app, factor, admin: app.vip.admin };
  }

  async function bobEnrolls(app: TestApp, type = 'sms') {
    const browser = await afterPassword(app, 'bob');
    const sent = await browser.post(`/vip/enroll/${type}`, { phone: PHONE });
    return answer(sent.ok ? await browser.post('/vip/enroll/confirm', { code: app.lastCode() }) : sent);
  }

  it.each(['sms', 'voice'])('passes to its next holder, by %s, and never back', async (type) => {
    const { app, factor, admin } = await givenUp();
    expect(await bobEnrolls(app, type)).toBe('200');

    const { body } = await (await parked(app)).get('/vip');
    expect(body).toMatchObject({ step: 'verify', factors: [{ suspended: true }] });
    await expect(admin.resume('alice', factor)).rejects.toMatchObject({ code: 'factor_unusable' });
    await expect(admin.temporaryCode('alice', factor)).rejects.toMatchObject({ code: 'factor_unusable' });
  });

  it('is its owner’s again once it is resumed', async () => {
    const { app, factor, admin } = await givenUp();
    await admin.resume('alice', factor);
    expect(await bobEnrolls(app)).toBe('422 credential_refused');
  });

  it('is not given to another user without proof', async () => {
    const { admin } = await givenUp();
    const added = admin.addFactor('bob', { type: 'sms', credential: NUMBER });
    await expect(added).rejects.toMatchObject({ code: 'credential_refused' });
  });
});
