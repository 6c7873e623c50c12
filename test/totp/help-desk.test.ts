import { describe, expect, it } from 'vitest';
import { AdminError } from '../../src';
import { startDesk, usersTable } from '../help-desk/agent';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { parked, wrongCode } from '../support/steps';
import { giveAuthenticator, withTotp } from './authenticator';

async function setUp() {
  passSeconds(0);
  const { app, agent, admin } = await startDesk({ ...withTotp, users: usersTable(), activityDays: 30 });
  const phone = await giveAuthenticator(app);
  const check = async (code: string) =>
    (await admin.as('agent').checkCaller('alice', phone.factor, { code })).state;
  const logIn = async (code: string) => answer(await (await parked(app)).verify(code));
  return { app, agent, admin, phone, check, logIn };
}

describe('a caller with an authenticator app', () => {
  it('is checked on their page, with no call to VIP', async () => {
    const { app, agent, phone } = await setUp();
    const callsBefore = app.operations().length;
    expect((await agent.find('Alice')).text).toContain('Code from Authenticator app');
    expect((await agent.press('Check the code', { code: wrongCode() })).text).toContain('The code was wrong');
    await agent.press('Check the code', { code: phone.code() });
    expect(agent.text).toMatch(/passed your check at .*, by a code from the authenticator app/);
    expect(agent.html).not.toContain(phone.secret);
    expect(app.operations()).toHaveLength(callsBefore);
  });

  it('gives the agent no code that signs in, not even one that failed because it came too early', async () => {
    const { phone, check, logIn } = await setUp();
    const [now, early] = [phone.code(), phone.code(3)];
    expect([await check(now), await check(early)]).toEqual(['passed', 'failed']);
    expect([await logIn(now), await logIn(phone.code(-1))]).toEqual(['422 invalid_code', '422 invalid_code']);
    passSeconds(90);
    expect([await logIn(early), await logIn(phone.code(1))]).toEqual(['422 invalid_code', '200']);
  });

  it('does not pass with a code that has signed in, or an earlier one', async () => {
    const { phone, check, logIn } = await setUp();
    await logIn(phone.code());
    expect([await check(phone.code()), await check(phone.code(-1))]).toEqual(['failed', 'failed']);
  });

  it('must wait after too many wrong codes', async () => {
    const { phone, check } = await setUp();
    for (let count = 0; count < 5; count++) await check(wrongCode(count));
    await expect(check(phone.code())).rejects.toMatchObject({ code: 'too_many_attempts' });
  });
});

describe('the help desk', () => {
  it('offers only what works on an authenticator app', async () => {
    const { agent, admin, phone } = await setUp();
    const { text } = await agent.find('Alice');
    expect(text).toMatch(/Authenticator app.*Suspend.*Remove/);
    expect(text).not.toMatch(/Unlock|temporary code|Send a push|Text a code/i);
    for (const action of ['unlock', 'temporaryCode', 'startCallerCheck'])
      await expect(admin.as('agent')[action]('alice', phone.factor), action).rejects.toThrow(AdminError);
  });

  it('removes it without a call to VIP, and its codes then sign nobody in', async () => {
    const { app, admin, phone, logIn } = await setUp();
    await app.giveToken('alice');
    const callsBefore = app.operations().length;
    await admin.remove('alice', phone.factor);
    expect(app.operations()).toHaveLength(callsBefore);
    expect(await logIn(phone.code())).toBe('422 invalid_code');
  });

  it('cannot add one, since the agent would know its secret', async () => {
    const { admin, phone } = await setUp();
    await expect(admin.addFactor('bob', { type: 'totp' as any, credential: phone.secret })).rejects.toThrow();
    expect(await admin.factors('bob')).toEqual([]);
  });

  it('does not say that VIP still holds it after an erasure', async () => {
    const { admin } = await setUp();
    expect(await admin.erase('alice')).toEqual({ vipStillHolds: [] });
  });

  it('counts it in the overview', async () => {
    const { admin } = await setUp();
    expect(JSON.stringify(await admin.reports.overview({ recount: true }))).toContain('"totp":1');
  });
});
