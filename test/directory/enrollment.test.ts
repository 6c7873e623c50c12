import { describe, expect, it, vi } from 'vitest';
import { addPasskey, newDevice, usePasskey } from '../passkey/support';
import { inSeconds } from '../support/clock';
import { answer, overview } from '../support/observe';
import { afterPassword, enrollToken, parked, PHONE } from '../support/steps';
import { CHANGING, employee, later, PORTAL, useDirectory, withOwnWaysIn } from './support';

const start = useDirectory();

async function tryToEnroll(app: any, browser: any) {
  const replies = [
    await enrollToken(browser, app.sim.addToken()),
    await browser.post('/vip/enroll/sms', { phone: PHONE }),
    await browser.post('/vip/enroll/voice', { phone: PHONE }),
    await browser.post('/vip/enroll/email', { email: 'alice@example.com' }),
  ];
  expect(app.operations().filter((name: string) => CHANGING.test(name))).toEqual([]);
  return new Set(replies.map(({ status }) => status));
}

const email = { send: () => undefined };

describe.each([
  ['has no credential at VIP', (app: any) => app.sim.addUser({ id: 'a.example' })],
  ['is not at VIP yet', () => undefined],
])('a directory user who %s', (_name, prepare) => {
  it.each(['browser', 'mobile'] as const)(
    'is sent to the portal, and enrolls nothing here (%s)',
    async (kind) => {
      const app = await start({ email });
      prepare(app);
      const client = app[kind]();
      await client.password('alice');
      expect((await client.get('/vip')).body).toEqual({
        step: 'enroll',
        factors: [],
        types: [],
        portalUrl: PORTAL,
      });
      expect(await tryToEnroll(app, client)).toEqual(new Set([403]));
      expect(answer(await client.post('/vip/enroll/passkey/options'))).toBe('403 forbidden');
      expect(answer(await client.post('/vip/skip'))).toBe('403 forbidden');
    },
  );

  it('may skip where enrollment says so, and still enrolls nothing on the password alone', async () => {
    const app = await start({ enrollment: inSeconds(3600) });
    prepare(app);
    const browser = await parked(app);
    expect(answer(await browser.post('/vip/skip'))).toBe('200');
    expect(await overview(browser)).toMatchObject({ types: [], portalUrl: PORTAL });
    expect(answer(await browser.post('/vip/enroll/passkey/options'))).toBe('403 forbidden');
  });

  it('enrolls a passkey, and nothing else, by an invitation', async () => {
    const app = await start();
    prepare(app);
    const { code } = await app.admin.invite('alice');
    const browser = await parked(app);
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'invitation', portalUrl: PORTAL });
    await browser.post('/vip/invitation', { code });
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', types: ['passkey'] });
    expect(await tryToEnroll(app, browser)).toEqual(new Set([403]));
    expect((await addPasskey(browser, newDevice())).body.recoveryCodes).toHaveLength(10);
    expect(await browser.whoAmI()).toBe('alice');
  });
});

describe('somebody who has just enrolled in the portal', () => {
  it('gets on by asking again, in the same login', async () => {
    const app = await start();
    const user = app.sim.addUser({ id: 'a.example' });
    const browser = await parked(app);
    const token = app.sim.addToken();
    user.bind(token);
    later();
    expect((await browser.get('/vip')).body.step).toBe('verify');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('gets on by one click, at once, even if their old token has gone meanwhile', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const browser = await parked(app);
    const next = app.sim.addToken();
    user.unbind(token);
    user.bind(next);
    expect(answer(await browser.page('/vip?refresh'))).toBe('303 /vip');
    expect(answer(await browser.verify(next.code()))).toBe('200');
  });

  it('is told if nothing has changed, or if VIP could not be asked', async () => {
    const app = await start();
    const browser = await parked(app);
    later();
    expect((await browser.follow(await browser.page('/vip?refresh'))).text).toContain('found no change');
    app.sim.fail('soap_fault');
    later();
    const { text } = await browser.follow(await browser.page('/vip?refresh'));
    expect(text).toContain('role="alert"');
    expect(text).not.toContain('found no change');
  });

  it('needs their invitation no more, and it stops working', async () => {
    const app = await start();
    const user = app.sim.addUser({ id: 'a.example' });
    await app.admin.invite('alice');
    user.bind(app.sim.addToken());
    expect(await app.admin.inspect('alice')).not.toHaveProperty('invitationExpiresAt');
    await expect(app.admin.invite('alice')).rejects.toMatchObject({ code: 'forbidden' });
  });
});

describe.each([
  ['has lost their last credential at VIP', ({ user, token }: any) => user.unbind(token)],
  ['has only a disabled token', ({ token }: any) => (token.state = 'disabled')],
  [
    'has only a type that we cannot use',
    ({ user, token }: any) => {
      user.unbind(token);
      user.bind({ id: 'KEY1', type: 'SECURITY_KEY' });
    },
  ],
])('a directory user who %s', (_name, change) => {
  async function setUp() {
    const app = await start({ enrollment: 'optional' });
    const atVip = employee(app);
    const browser = await app.browser().signIn('alice', atVip.token);
    const codes = (await browser.post('/vip/recovery-codes')).body.recoveryCodes;
    change(atVip);
    later();
    return { app, codes };
  }

  it('stays enrolled', async () => {
    const { app } = await setUp();
    const browser = await parked(app);
    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');
    expect((await browser.post('/vip/enroll/passkey/options')).status).toBe(401);
    expect((await browser.page('/vip')).text).toContain(PORTAL);
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('gets in by a recovery code, adds a passkey, and cannot then remove it', async () => {
    const { app, codes } = await setUp();
    const browser = await parked(app);
    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('200');
    const { factor, recoveryCodes } = (await addPasskey(browser, newDevice())).body;
    expect(recoveryCodes).toBeUndefined();
    expect(answer(await browser.post(`/vip/factors/${factor.id}/remove`))).toBe('409 last_factor');
  });

  it('enrolls a passkey by an invitation, in the login that gave it and no other', async () => {
    const { app } = await setUp();
    const { code } = await app.admin.invite('alice');
    const [owner, stranger, device] = [await parked(app), await parked(app), newDevice()];
    expect(answer(await owner.post('/vip/invitation', { code }))).toBe('200');
    expect(answer(await stranger.post('/vip/enroll/passkey/options'))).toBe('403 forbidden');
    await addPasskey(owner, device);
    expect(await owner.whoAmI()).toBe('alice');
    expect(answer(await stranger.post('/vip/invitation', { code }))).toBe('403 forbidden');
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
  });
});

describe('the way to the portal', () => {
  it.each([
    [['sms', 'voice'], 'Here you need: Text message or Phone call'],
    [['push'], 'Here you need: VIP Access on your phone'],
    [['external'], 'There is no method that you can add yourself'],
  ])('says what a guard with the methods %j takes', async (methods: any, text) => {
    const app = await start({ routes: ({ app, vip }) => app.get('/secret', vip.stepUp({ methods })) });
    const fob = app.sim.addToken({ device: 'keyfob' });
    app.sim.addUser({ id: 'a.example', credentials: [fob] });
    const browser = await app.browser().signIn('alice', fob);
    expect((await browser.follow(await browser.page('/secret'))).text).toContain(text);
  });

  it('is not hidden by an invitation with which nothing could be added', async () => {
    const app = await start({ passkeys: undefined });
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    await app.admin.invite('alice');
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('no factor that they could add'), 'VipWarning');
    warn.mockRestore();
    expect((await (await parked(app)).get('/vip')).body.step).toBe('enroll');
  });
});

describe('a signed-in directory user', () => {
  it('adds passkeys and recovery codes, and nothing else', async () => {
    const app = await start({ email });
    const { browser, codes } = await withOwnWaysIn(app, employee(app).token);
    expect(codes).toHaveLength(10);
    expect(await overview(browser)).toMatchObject({
      types: ['passkey'],
      portalUrl: PORTAL,
      factors: [{ managed: true }, { type: 'passkey' }],
    });
    expect(await tryToEnroll(app, browser)).toEqual(new Set([403]));
  });

  it('may prefer a managed factor, but neither remove nor rename it', async () => {
    const app = await start();
    const { browser } = await withOwnWaysIn(app, employee(app).token);
    const url = `/vip/factors/${(await overview(browser)).factors[0].id}`;
    const replies = [
      await browser.get(`${url}/remove`),
      await browser.post(`${url}/remove`),
      await browser.post(`${url}/rename`, { label: 'Mine' }),
    ];
    expect(replies.map(({ status, body }) => [status, body.error, body.reason])).toEqual(
      replies.map(() => [403, 'forbidden', 'managed_factor']),
    );
    expect(answer(await browser.post(`${url}/prefer`))).toBe('200');
    const { text } = await browser.page('/vip/factors');
    expect(text).toContain('Managed by your organization');
    expect(text).not.toMatch(new RegExp(`${url}/(remove|rename)`));
  });

  it('enrolls nothing in a session from before the option was on', async () => {
    const app = await start({ enrollment: 'optional' });
    const old = await afterPassword(await app.another({ directory: undefined }));
    expect(await tryToEnroll(app, old.copy(app.url))).toEqual(new Set([403]));
  });
});
