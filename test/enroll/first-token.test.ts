import { describe, expect, it } from 'vitest';
import { itOverBoth, loggedIn } from '../support/api';
import type { Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { DEPLOYMENTS } from '../support/deployments';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER, parked, wrongCode } from '../support/steps';

const start = useApps();

const enroll = (browser: Browser, token: { id: string; code(): string }, more: object = {}) =>
  browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code(), ...more });

async function setUp(options = {}) {
  const app = await start(options);
  return { app, browser: await parked(app) };
}

describe('a first token', () => {
  itOverBoth.each([
    ['new', 'ActivateToken'],
    ['inactive', 'ActivateToken'],
    ['enabled', 'Validate'],
  ] as const)('that is %s is proved by %s, and completes the login', async (state, operation) => {
    const { app, browser } = await setUp();
    const token = app.sim.addToken({ state });
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', factors: [] });
    const { body } = await enroll(browser, token, { label: 'Key ring' });
    expect(body).toMatchObject(loggedIn());
    expect(new Set(body.recoveryCodes).size).toBe(10);
    expect(app.operations()).toEqual(['GetTokenInformation', operation]);
    expect(await browser.whoAmI()).toBe('alice');

    const next = await parked(app);
    expect((await next.get('/vip')).body.factors).toMatchObject([{ type: 'token', label: 'Key ring' }]);
    expect((await next.verify(token.code())).body).toEqual(loggedIn());
  });

  itOverBoth('that has drifted asks for the next code, and takes it', async () => {
    const { app, browser } = await setUp();
    const token = app.sim.addToken();
    token.drift(30);
    expect(answer(await enroll(browser, token))).toBe('422 next_code_required');
    const [code, nextCode] = token.codePair();
    expect(answer(await enroll(browser, token, { code, nextCode }))).toBe('200');
  });

  itOverBoth.each([
    ['VSMT12345678', ' vsmt 1234 5678 '],
    ['AB1234567890', 'ab-1234567890'],
  ])('with the ID %s may be typed as "%s"', async (id, credentialId) => {
    const { app, browser } = await setUp();
    expect(answer(await enroll(browser, app.sim.addToken({ id }), { credentialId }))).toBe('200');
  });

  itOverBoth('is never activated without a code', async () => {
    const { app, browser } = await setUp();
    const token = app.sim.addToken();
    for (const code of [undefined, '', ' ']) {
      expect(answer(await enroll(browser, token, { code }))).toBe('400 malformed_code');
    }
    expect(app.operations()).toEqual([]);
  });

  itOverBoth("gets one answer whether it is unknown, unusable or another user's", async () => {
    const { app, browser } = await setUp({ limits: { attempts: 20 } });
    const expired = app.sim.addToken();
    expired.expire();
    const bobs = await app.giveToken('bob');
    const refused = await enroll(browser, bobs, { credentialId: bobs.id.toLowerCase() });
    expect(answer(refused)).toBe('422 credential_refused');
    expect(app.operations()).toEqual([]);

    const others = [{ state: 'locked' }, { state: 'disabled' }, { kind: 'signer' }] as const;
    for (const { id } of [{ id: 'VSMT00000000' }, expired, ...others.map((each) => app.sim.addToken(each))]) {
      expect((await enroll(browser, { id, code: wrongCode })).body).toEqual(refused.body);
    }
  });

  itOverBoth('may be shared by as many users as usersPerCredential says', async () => {
    const { app, browser } = await setUp({ limits: { usersPerCredential: 2 } });
    const token = await app.giveToken('bob');
    expect(answer(await enroll(browser, token))).toBe('200');
    expect(answer(await enroll(await parked(app, 'carol'), token))).toBe('422 credential_refused');
  });

  itOverBoth('is not proved by a temporary code', async () => {
    const { app, browser } = await setUp();
    const token = app.sim.addToken({ state: 'enabled' });
    const { password } = await app.client.generateTemporaryPassword({ credential: token.id });
    expect(answer(await enroll(browser, token, { code: password }))).toBe('422 invalid_code');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });
});

describe.each([false, true])(
  "where ActivateToken checks an enabled token's code: %s",
  (activateChecksEnabled) => {
    itOverBoth.each(['new', 'enabled'] as const)(
      'a wrong code enrolls no token that is %s',
      async (state) => {
        const { app, browser } = await setUp();
        app.sim.assume({ activateChecksEnabled });
        const token = app.sim.addToken({ state });
        for (const nextCode of [undefined, wrongCode(1)]) {
          expect(answer(await enroll(browser, token, { code: wrongCode(), nextCode }))).toBe(
            '422 invalid_code',
          );
        }
        expect(await app.vip.admin.factors('alice')).toEqual([]);
      },
    );

    itOverBoth(
      'a wrong code enrolls no token that was enabled just after the look at its state',
      async () => {
        const { app, browser } = await setUp();
        app.sim.assume({ activateChecksEnabled });
        const token = app.sim.addToken();
        const hold = app.sim.hold({ operation: 'GetTokenInformation' });
        const enrolled = enroll(browser, token, { code: wrongCode() });
        await hold.arrived;
        token.state = 'enabled';
        hold.release();
        expect(answer(await enrolled)).toBe('422 invalid_code');
        expect(await browser.whoAmI()).toBeUndefined();
      },
    );
  },
);

describe('the password alone', () => {
  itOverBoth.each(['usable', 'suspended'])(
    'enrolls nothing for a user with a factor that is %s',
    async (state) => {
      const { app, browser } = await setUp();
      const { factor } = await app.giveToken('alice');
      if (state === 'suspended') {
        await app.vip.admin.suspend('alice', factor);
        await browser.password('alice');
      }
      app.sim.calls.length = 0;
      expect((await browser.get('/vip')).body.step).toBe('verify');
      expect(answer(await enroll(browser, app.sim.addToken()))).toBe('401 second_factor_required');
      expect(answer(await browser.post('/vip/enroll/sms', { phone: `+${NUMBER}` }))).toBe(
        '401 second_factor_required',
      );
      expect(app.operations()).toEqual([]);
    },
  );

  it('enrolls nothing in a session that was signed in before the first factor existed', async () => {
    const app = await start({ enrollment: 'optional' });
    const browser = app.browser();
    await browser.password('alice');
    await app.giveToken('alice');
    expect(answer(await enroll(browser, app.sim.addToken()))).toBe('403 step_up_required');
  });

  it('is all that a session has once its check is older than freshSeconds', async () => {
    const app = await start();
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    passSeconds(301);
    expect(answer(await enroll(browser, app.sim.addToken()))).toBe('403 step_up_required');
  });
});

describe.each(DEPLOYMENTS)('enrollments at once, on $name', ({ use }) => {
  const deploy = use(start);

  itOverBoth('store the first factor of only one of two browsers', async () => {
    const [one, other] = await deploy();
    const [slow, quick] = [await parked(one), await parked(other)];
    const hold = one.sim.hold({ operation: 'ActivateToken', times: 1 });
    const late = enroll(slow, one.sim.addToken());
    await hold.arrived;
    expect(answer(await enroll(quick, one.sim.addToken()))).toBe('200');
    hold.release();
    expect(answer(await late)).toBe('401 second_factor_required');
    expect(await slow.whoAmI()).toBeUndefined();
    expect(await one.vip.admin.factors('alice')).toHaveLength(1);
  });

  itOverBoth('give one token to only one of two users', async () => {
    const [one, other] = await deploy();
    const token = one.sim.addToken({ state: 'enabled' });
    const hold = one.sim.hold({ operation: 'Validate', times: 1 });
    const late = enroll(await parked(one), token);
    await hold.arrived;
    expect(answer(await enroll(await parked(other, 'bob'), token))).toBe('200');
    hold.release();
    expect(answer(await late)).toBe('422 credential_refused');
  });
});

describe('what may be enrolled', () => {
  it.each([
    ['factorTypes', { factorTypes: ['sms'] }],
    ['canEnroll', { canEnroll: async ({ type }: any) => type === 'sms' }],
  ])('is narrowed by %s, on the page and on the routes', async (_name, options) => {
    const { app, browser } = await setUp(options);
    const { text } = await browser.page('/vip');
    expect(text.match(/\/vip\/enroll\/\w+/g)).toEqual(['/vip/enroll/sms']);
    expect(answer(await enroll(browser, app.sim.addToken()))).toBe('403 forbidden');
    expect(answer(await browser.post('/vip/enroll/voice', { phone: `+${NUMBER}` }))).toBe('403 forbidden');
    expect(answer(await browser.post('/vip/enroll/email', { email: 'a@example.com' }))).toBe('403 forbidden');
    expect(app.operations()).toEqual([]);
  });

  itOverBoth('does not narrow the factors that users have already', async () => {
    const app = await start({ factorTypes: ['sms'] });
    const token = await app.giveToken('alice');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
  });
});
