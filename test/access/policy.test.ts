import { describe, expect, it } from 'vitest';
import type { LoginPolicy } from '../../src';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import type { AppOptions } from '../support/app';
import { DAY, inSeconds } from '../support/clock';
import { textOf } from '../support/forms';
import { answer } from '../support/observe';
import { guardedRoutes, useApps } from '../support/set-up';
import { afterPassword, credentials, enrolled, enrollToken, parked, PHONE, signedIn } from '../support/steps';
import { catchWarnings } from '../support/warnings';
import { FORBIDDEN, ok, withAdmin, withStolenToken } from './support';

const start = useApps({ frozenClock: true });
const PASSKEY = { methods: ['passkey'] } as const;

const LAX = { optional: () => 'optional' as const, 'in a grace period': () => inSeconds(DAY) };

describe.each(Object.entries(LAX))('where enrollment is %s', (_name, enrollment) => {
  const startWith = (answer: LoginPolicy) =>
    start.withApi({ passkeys, enrollment, policy: () => answer, routes: guardedRoutes });

  /** Tries each way in that takes only the password, and gives whether each let alice in. */
  async function tryPasswordAlone(app: Awaited<ReturnType<typeof startWith>>) {
    const gotIn = [];
    for (const client of [app.browser(), app.mobile()]) {
      await client.password('alice');
      await client.post('/vip/skip');
      gotIn.push((await client.whoAmI()) === 'alice');
    }
    return [...gotIn, (await app.browser().post('/api', credentials('alice'))).status === 200];
  }

  it('required: true has the user enroll, by every way in', async () => {
    const app = await startWith({ ...PASSKEY, required: true });
    expect(await tryPasswordAlone(app)).toEqual([false, false, false]);

    const browser = await parked(app);
    expect((await browser.get('/vip')).body).toEqual({ step: 'enroll', factors: [], types: ['passkey'] });
    const { factor } = (await addPasskey(browser, newDevice())).body;
    expect(await browser.whoAmI()).toBe('alice');
    expect(answer(await browser.post(`/vip/factors/${factor.id}/remove`))).toBe('409 last_factor');
  });

  it('a list with no required lets the password in, and warns once', async () => {
    const warnings = catchWarnings();
    expect(await tryPasswordAlone(await startWith(PASSKEY))).toEqual([true, true, true]);
    expect(warnings()).toEqual([expect.stringContaining('Add required: true')]);
  });

  it.each([{ ...PASSKEY, required: false }, {}])(
    '%j lets the password in, with no warning',
    async (policy) => {
      const warnings = catchWarnings();
      expect(await tryPasswordAlone(await startWith(policy))).toEqual([true, true, true]);
      expect(warnings()).toEqual([]);
    },
  );
});

describe('required', () => {
  it('does not loosen the option enrollment when it is false', async () => {
    const app = await start({ policy: () => ({ required: false }) });
    expect(answer(await (await parked(app)).post('/vip/skip'))).toBe(FORBIDDEN);
  });

  it('keeps the last factor, even if only the login was given it', async () => {
    const app = await start({
      enrollment: 'optional',
      policy: ({ purpose }) => ({ required: purpose === 'login' }),
    });
    const { browser, factor } = await enrolled(app);
    expect(answer(await browser.post(`/vip/factors/${factor}/remove`))).toBe('409 last_factor');
  });

  it('starts a parked login over if a later password brings it', async () => {
    const rule: LoginPolicy = {};
    const app = await start({ enrollment: inSeconds(DAY), policy: () => rule });
    const browser = await parked(app);
    rule.required = true;
    await browser.password('alice');
    expect(answer(await browser.post('/vip/skip'))).toBe(FORBIDDEN);
  });

  it('must be true or false', async () => {
    const app = await start({ enrollment: 'optional', policy: () => ({ required: 'yes' as any }) });
    expect((await app.browser().password('alice')).body.crashed).toMatch(/required must be true or false/);
  });
});

describe('a user with no factor, under a list that nobody can enroll', () => {
  it.each([
    ['external', 0],
    ['passkey', 1],
    ['signer', 1],
  ])('enrolls nothing under %s, on the pages or through the API', async (method, warned) => {
    const warnings = catchWarnings();
    const app = await start.withApi({ policy: () => ({ methods: [method as any] }) });
    for (const client of [app.browser(), app.mobile()]) {
      await client.password('alice');
      expect((await client.get('/vip')).body.types).toEqual([]);
      expect(answer(await enrollToken(client, app.sim.addToken()))).toBe(FORBIDDEN);
      expect(answer(await client.post('/vip/enroll/sms', { phone: PHONE }))).toBe(FORBIDDEN);
      expect(await client.whoAmI()).toBeUndefined();
    }
    expect(textOf(await (await parked(app)).page('/vip'))).toContain('Contact your help desk');
    expect(warnings()).toHaveLength(warned);
  });

  it('gets no other type if canEnroll refuses the listed one', async () => {
    const app = await start({ passkeys, policy: () => PASSKEY, canEnroll: ({ type }) => type !== 'passkey' });
    expect(answer(await enrollToken(await parked(app), app.sim.addToken()))).toBe(FORBIDDEN);
  });

  it('enrolls nothing in a session that the password alone opened', async () => {
    const app = await start({
      enrollment: 'optional',
      policy: () => ({ methods: ['external'], required: false }),
    });
    expect(answer(await enrollToken(await afterPassword(app), app.sim.addToken()))).toBe(FORBIDDEN);
  });
});

describe('the option policy', () => {
  it('is told why it is asked', async () => {
    const asked: string[] = [];
    const app = await start({ routes: guardedRoutes, policy: ({ purpose }) => void asked.push(purpose) });
    const purposesOf = async (request: Promise<unknown>) => request.then(() => asked.splice(0));
    const [token, browser] = [await app.giveToken('alice'), app.browser()];

    expect(await purposesOf(browser.signIn('alice', token))).toEqual(['login']);
    expect(await purposesOf(browser.post('/api', credentials('alice')))).toEqual(['login']);
    expect(await purposesOf(browser.get('/secret'))).toEqual(['step_up']);
    expect(await purposesOf(browser.post('/pay'))).toEqual(['confirmation']);
    expect(await purposesOf(browser.post('/vip/recovery-codes'))).toEqual(['change']);
    expect(await purposesOf(browser.post('/vip/sessions/end-others'))).toEqual(['change']);
  });

  const onAdmin = ({ req }: any) => (req.path === '/admin' ? PASSKEY : {});

  it.each<[string, object, AppOptions['policy'], number]>([
    ['one route', {}, onAdmin, 1],
    ['step-ups', {}, ({ purpose }) => (purpose === 'step_up' ? PASSKEY : {}), 1],
    ["one route and 'change'", {}, (asked) => (asked.purpose === 'change' ? PASSKEY : onAdmin(asked)), 0],
    ['a route whose guard has it too', PASSKEY, onAdmin, 0],
  ])('with a list for %s is warned of as often as it should be', async (_name, guard, policy, times) => {
    const warnings = catchWarnings();
    const app = await start(withAdmin(guard, { policy }));
    const { thief } = await withStolenToken(app);
    await thief.get('/admin');
    await thief.get('/admin');
    expect(warnings()).toEqual(Array(times).fill(expect.stringContaining("when purpose is 'change'")));
  });

  it('with a list for confirmations alone is warned of', async () => {
    const warnings = catchWarnings();
    const app = await start({
      routes: guardedRoutes,
      policy: ({ req }) => (req.originalUrl === '/pay' ? { methods: ['signer'] } : {}),
    });
    await (await signedIn(app)).browser.post('/pay');
    expect(warnings()).toEqual([expect.stringContaining("['signer'] for a step-up or a confirmation")]);
  });

  it('with one list for everything is asked nothing more, and not warned of', async () => {
    const [warnings, asked] = [catchWarnings(), [] as string[]];
    const policy: AppOptions['policy'] = ({ purpose }) => (asked.push(purpose), { methods: ['token'] });
    const app = await start(withAdmin({}, { policy }));
    await (await signedIn(app)).browser.get('/admin');
    expect([asked, warnings()]).toEqual([['login', 'step_up'], []]);
  });

  it("with a list that shares nothing with the guard's lets nobody pass, and is warned of", async () => {
    const warnings = catchWarnings();
    const app = await start({
      policy: () => ({ methods: ['token'] }),
      routes: ({ app, vip }) => void app.get('/admin', vip.stepUp({ methods: ['sms'] }), ok),
    });
    const phone = await app.givePhone('alice');
    const { browser, token } = await signedIn(app);
    await browser.get('/admin');

    expect(answer(await browser.verify(token.code()))).toBe(FORBIDDEN);
    expect(answer(await browser.post('/vip/send', { factor: phone }))).toBe(FORBIDDEN);
    expect(warnings()).toEqual([expect.stringContaining('must be on both lists')]);
  });
});

it.each(['passkey', 'external'] as const)(
  "holds a first factor to the list ['%s'] for changes, while a step-up with no list is open",
  async (method) => {
    const app = await start({
      passkeys,
      enrollment: 'optional',
      policy: ({ purpose }) => (purpose === 'change' ? { methods: [method] } : {}),
      routes: ({ app, vip }) => void app.get('/settings', vip.stepUp(), ok),
    });
    const browser = await afterPassword(app);
    await browser.get('/settings');
    expect((await browser.get('/vip')).body.types).toEqual(method === 'passkey' ? ['passkey'] : []);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe(FORBIDDEN);
  },
);

it('keeps the last factor of a user who needs one to log in, also at an API', async () => {
  const app = await start.withApi({
    enrollment: 'optional',
    policy: ({ purpose }) => ({ required: purpose === 'login' }),
  });
  const token = await app.giveToken('alice');
  const mobile = await (await app.mobile().signIn('alice', token)).stepUp(token);
  expect(answer(await mobile.post(`/vip/factors/${token.factor}/remove`))).toBe('409 last_factor');
});
