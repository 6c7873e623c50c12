import { describe, expect, it } from 'vitest';
import { addPasskey, newDevice, usePasskey } from '../passkey/support';
import { answer, callsOf, eventsOf } from '../support/observe';
import { afterPassword, enrolled, enrollToken, NUMBER, parked } from '../support/steps';
import { CHANGING, employee, factorOf, later, useDirectory } from './support';

const start = useDirectory();

describe('turning the option on, for a user who has factors here', () => {
  async function setUp() {
    const app = await start();
    const old = await app.another({ directory: undefined });
    const { browser, token, factor, codes } = await enrolled(old);
    const device = newDevice();
    await addPasskey(browser, device);
    await browser.post(`/vip/factors/${factor}/rename`, { label: 'Work phone' });
    await old.givePhone('alice');
    const unlisted = await old.giveToken('alice');
    const user = app.sim.addUser({ id: 'a.example', credentials: [app.sim.phone(NUMBER)] });
    user.bind(token, { name: 'iPhone' });
    app.messages.length = app.sim.calls.length = 0;
    return { app, old, token, unlisted, codes, device, before: await app.admin.factors('alice') };
  }

  it('makes no twins, loses no name, passkey or recovery code, and sends no notice', async () => {
    const { app, token, codes, device, before } = await setUp();
    await parked(app);
    const after = await app.admin.factors('alice');
    expect(after.map(({ id, label }) => [id, label])).toEqual(before.map(({ id, label }) => [id, label]));
    expect(after.map(({ managed }) => managed)).toEqual([true, undefined, true, undefined]);
    expect([app.messages, eventsOf(app, 'factor_added')]).toEqual([[], []]);
    await app.browser().signIn('alice', token);
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
    expect(answer(await (await parked(app)).post('/vip/recover', { code: codes[0] }))).toBe('200');
  });

  it('suspends a token that VIP does not list, until it does', async () => {
    const { app, unlisted } = await setUp();
    expect(answer(await (await parked(app)).verify(unlisted.code()))).toBe('422 invalid_code');
    expect(await factorOf(app, unlisted)).toMatchObject({
      suspended: true,
      suspendedBecause: 'unlisted',
    });
    await expect(app.admin.resume('alice', unlisted.factor)).rejects.toMatchObject({ code: 'forbidden' });
    app.sim.user('a.example').bind(unlisted);
    later();
    await app.browser().signIn('alice', unlisted);
  });

  it('keeps an agent’s suspension of a token that its user removes, and VIP then lists', async () => {
    const { app, token, unlisted } = await setUp();
    await app.admin.suspend('alice', unlisted.factor, { reason: 'Stolen' });
    const browser = await app.browser().signIn('alice', token);
    expect(answer(await browser.post(`/vip/factors/${unlisted.factor}/remove`))).toBe('200');
    app.sim.user('a.example').bind(unlisted);
    await app.admin.inspect('alice');
    expect(await factorOf(app, unlisted)).toMatchObject({ suspendedBy: 'help_desk' });
  });

  it('ends a temporary code that our help desk had given', async () => {
    const { app, old, unlisted } = await setUp();
    const { code } = await old.vip.admin.temporaryCode('alice', unlisted.factor);
    expect((await (await parked(app)).verify(code, { factor: unlisted.factor })).status).toBe(409);
  });

  it.each(['suspend', 'remove', 'reset', 'erase', 'temporaryCode', 'clearTemporaryCode', 'unlock'])(
    'leaves a token that we once activated alone at VIP on admin.%s, even before the first login',
    async (action) => {
      const { app, before } = await setUp();
      await (app.admin as any)[action]('alice', before[0].id).catch(() => undefined);
      expect(app.operations().filter((name) => CHANGING.test(name))).toEqual([]);
    },
  );

  it('gives the factors back if the vipUserId was a mistake that VIP never knew', async () => {
    const { app, token } = await setUp();
    app.users.vipIds.set('alice', 'typo');
    expect((await (await parked(app)).verify(token.code())).status).not.toBe(200);
    app.users.vipIds.delete('alice');
    await app.browser().signIn('alice', token);
  });
});

describe('turning the option off again', () => {
  async function setUp() {
    const app = await start({ enrollment: 'optional' });
    const atVip = employee(app);
    await parked(app);
    return { app, off: await app.another({ directory: undefined }), ...atVip };
  }

  it('leaves the factors working, asks VIP’s directory no more, and lets users add others', async () => {
    const { app, off, token } = await setUp();
    later();
    const browser = await off.browser().signIn('alice', token);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');
    app.sim.calls.length = 0;
    expect(answer(await browser.post(`/vip/factors/${(await factorOf(app, token)).id}/remove`))).toBe('200');
    await parked(off);
    expect(app.operations().filter((name) => name === 'GetUserInfo' || CHANGING.test(name))).toEqual([]);
  });

  it.each([
    ['was disabled', ({ user }: any) => (user.state = 'disabled')],
    ['had lost their last token', ({ user, token }: any) => user.unbind(token)],
  ])('keeps out a user who %s, until a reset', async (_name, change) => {
    const { app, off, ...atVip } = await setUp();
    change(atVip);
    await app.admin.inspect('alice');
    const browser = await parked(off);
    expect((await browser.verify(atVip.token.code())).status).not.toBe(200);
    expect((await enrollToken(browser, app.sim.addToken())).status).not.toBe(200);
    await off.vip.admin.reset('alice');
    expect(await (await afterPassword(off)).whoAmI()).toBe('alice');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(2);
  });
});
