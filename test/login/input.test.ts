import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { readCode, readCredentialId, readRecoveryCode } from '../../src/flow/core/read-input';
import { readPhone } from '../../src/flow/kinds/phone-numbers';
import { itOverBoth } from '../support/api';
import { DEPLOYMENTS } from '../support/deployments';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { miss, NUMBER, parked, wrongCode } from '../support/steps';

const start = useApps();

describe('a code', () => {
  it('is tidied, and keeps its leading zeros', async () => {
    const app = await start({ limits: { attempts: 20, vipLocksAfter: 20 } });
    await app.giveToken('alice');
    const browser = await parked(app);
    const spellings = [
      '001234',
      ' 001 234\n',
      '001-234',
      '001\u2013234',
      '\u200e001\u200b234\ufeff',
      '001\u00a0234',
      '００１２３４',
      '٠٠١٢٣٤',
      '۰۰۱۲۳۴',
      '००१२३४',
      '๐๐๑๒๓๔',
    ];
    for (const code of spellings) await browser.verify(code);
    await browser.form('/vip/verify', { _csrf: await browser.token(), code: '001234' });
    expect(app.sim.calls.map(({ fields }) => fields.OTP)).toEqual(Array(spellings.length + 1).fill('001234'));
  });
});

describe('digits', () => {
  it('are read in every script, in codes, IDs, recovery codes and phone numbers', () => {
    const scripts = Intl.supportedValuesOf('numberingSystem')
      .map((numberingSystem) => new Intl.NumberFormat('en', { numberingSystem, useGrouping: false }))
      .filter((script) => /\p{Nd}/u.test(script.format(1)));
    expect(scripts.length).toBeGreaterThan(50);
    for (const script of scripts) {
      const digits = script.format(1234567890);
      expect(readCode(digits)).toMatchObject({ code: '1234567890' });
      expect(readRecoveryCode(`ab-${digits}`)).toMatchObject({ code: 'AB1234567890' });
      expect(readCredentialId(`symc ${digits}`)).toMatchObject({ credential: 'SYMC1234567890' });
      expect(readPhone(`+${script.format(Number(NUMBER))} x${digits}`, 'voice', {})).toMatchObject({
        credential: `${NUMBER}x1234567890`,
      });
    }
  });
});

describe('a value of the wrong kind', () => {
  const ODD_VALUES = [null, true, 7, [], ['123456'], { toString: 1 }, '1'.repeat(10_000)];
  const code = wrongCode();

  itOverBoth.each([
    ['send', { factor: 'id' }],
    ['verify', { code, factor: '' }],
    ['resync', { code, nextCode: code, factor: '' }],
    ['recover', { code }],
    ['enroll/token', { credentialId: 'VSMT12345678', code, nextCode: '', label: '' }],
    ['enroll/sms', { phone: `+${NUMBER}`, label: '' }],
    ['enroll/voice', { phone: `+${NUMBER}`, label: '' }],
    ['enroll/confirm', { code }],
  ])('in any field of POST /%s gets a 4xx and no VIP call', async (route, fields) => {
    const app = await start();
    if (!route.startsWith('enroll')) await app.giveToken('alice');
    const browser = await parked(app);
    for (const name of Object.keys(fields)) {
      for (const value of ODD_VALUES) {
        const { status, body } = await browser.post(`/vip/${route}`, { ...fields, [name]: value });
        expect([400, 404, 422], `${name}: ${inspect(value).slice(0, 30)}`).toContain(status);
        expect(body.message).toMatch(/\w+ \w+/);
      }
    }
    expect(app.operations()).toEqual([]);
  });

  it('in a form or a query breaks nothing', async () => {
    const app = await start();
    await app.giveToken('alice');
    const browser = await parked(app);
    const _csrf = await browser.token();
    expect(answer(await browser.form('/vip/verify', { _csrf, code: [code, code], factor: ['a', 'b'] }))).toBe(
      '303 /vip',
    );
    expect(answer(await browser.form('/vip/verify', { _csrf, code, factor: 'a\r\nX: 1' }))).toBe('303 /vip');
    expect((await browser.form('/vip/verify', { _csrf: [_csrf, _csrf], code })).status).toBe(403);
    expect((await browser.page('/vip?factor=a&factor=b')).status).toBe(200);
    expect(answer(await browser.post('/vip/factors/%E0%A4/remove'))).toBe('400 malformed_request');
  });
});

describe.each(DEPLOYMENTS)('a user id, on $name', ({ use }) => {
  const deploy = use(start);

  itOverBoth('is an ordinary one whatever its characters', async () => {
    const [one, other] = await deploy();
    const ids = ['__proto__', 'constructor', 'a', 'A', 'a:ledger', '{a}', '*', 'ä', 'a\u0308'];
    const tokens = [];
    for (const id of ids) tokens.push(await one.giveToken(id));
    for (const [index, id] of ids.entries()) {
      expect((await miss(await parked(one, id))).body.attemptsLeft, id).toBe(4);
      expect((await other.vip.admin.factors(id)).map((factor) => factor.id)).toEqual([tokens[index].factor]);
    }
    const browser = (await parked(one, '__proto__')).copy(other.url);
    await browser.verify(tokens[0].code());
    expect(await browser.copy(one.url).whoAmI()).toBe('__proto__');
  });
});

describe("a user's text", () => {
  it('stays text on the pages', async () => {
    const markup = '"><b>$& <%= 1 %>';
    const app = await start({ appName: markup });
    const token = app.sim.addToken();
    const browser = await parked(app);
    const _csrf = await browser.token('/vip/enroll/token');
    const enroll = async (fields: object) =>
      browser.follow(
        await browser.form('/vip/enroll/token', { _csrf, label: markup, code: token.code(), ...fields }),
      );
    const refilled = await enroll({ credentialId: markup });
    await enroll({ credentialId: token.id });
    for (const { text } of [refilled, await (await parked(app)).page('/vip')]) {
      expect(text).toContain('&gt;&lt;b&gt;$&amp; &lt;%= 1 %&gt;');
      expect(text).not.toContain('<b>');
    }
  });
});

describe('codes and whole numbers', () => {
  it('appear in no event, error, refusal or URL', async () => {
    const app = await start({ limits: { resendSeconds: 0 } });
    const browser = await parked(app);
    const _csrf = await browser.token('/vip/enroll/sms');
    const seen: unknown[] = [];
    async function post(path: string, fields: object, from = browser) {
      seen.push((await from.form(path, { _csrf, ...fields })).headers.location);
      seen.push((await from.post(path, fields)).text);
    }

    await post('/vip/enroll/sms', { phone: `+${NUMBER}` });
    await post('/vip/enroll/confirm', { code: wrongCode(123) });
    for (const fault of ['4e00', '4e01', 'soap_fault'] as const) {
      app.sim.fail(fault, { times: 1, detail: `${NUMBER} ${app.lastCode()}` });
      seen.push((await browser.post('/vip/enroll/confirm', { code: app.lastCode() })).text);
      if (fault === '4e01') await app.vip.admin.clearLockout('alice');
    }
    await post('/vip/enroll/confirm', { code: app.lastCode() });
    expect(await browser.whoAmI()).toBe('alice');

    const all = inspect([seen, app.events, app.errors], { depth: null, maxStringLength: null });
    expect(all).toContain('outage');
    for (const secret of ['2025550100', wrongCode(123), ...app.sim.inbox.map(({ code }) => code)]) {
      expect(all).not.toContain(secret);
    }
  });
});
