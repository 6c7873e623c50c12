import { describe, expect, it } from 'vitest';
import { passSeconds } from '../support/clock';
import { useApps } from '../support/set-up';
import { checkReply, type Reply } from './check-reply';
import { assertRepliesAreDocumented, seenReplies } from './seen-replies';

const refusal = (error: string, more = {}) => ({ error, reason: error, message: 'No.', ...more });
const reply = (method: string, route: string | undefined, status: number, body: object): Reply => ({
  method,
  route,
  status,
  body,
});
const verifyReply = (status: number, body: object) => reply('POST', '/verify', status, body);
const middlewareReply = (status: number, body: object) => reply('POST', undefined, status, body);
const factor = { id: 'a', type: 'token', label: 'Mine', hint: '5678' };
const challengeWith = (changes: object) =>
  reply('GET', '/', 200, { step: 'verify', factors: [{ ...factor, ...changes }] });
const recoveryCodes = ['7QHM-2X9D'];

describe('the check of a reply', () => {
  it.each([
    ['a success', verifyReply(200, { ok: true, location: '/' })],
    ['a refusal', verifyReply(422, refusal('invalid_code', { attemptsLeft: 4 }))],
    ['a challenge', challengeWith({ canPush: true })],
    ["a guard's refusal", middlewareReply(403, refusal('step_up_required', { challengeToken: 'a' }))],
    [
      "the app's JSON with recovery codes",
      { ...verifyReply(201, { jwt: 'a', recoveryCodes }), followsAppJson: true },
    ],
    ["the app's text beside recovery codes", verifyReply(200, { ok: true, body: 'a', recoveryCodes })],
  ])('accepts %s', (_name, good) => {
    expect(checkReply(good)).toBeUndefined();
  });

  it.each([
    ['an unknown route', reply('POST', '/other', 200, { ok: true }), 'route is not documented'],
    ['an unknown method', reply('GET', '/verify', 200, { ok: true }), 'route is not documented'],
    ['an undocumented status', verifyReply(502, refusal('send_failed')), 'status is not documented'],
    ["another route's error", verifyReply(422, refusal('invalid_phone')), 'not documented for this status'],
    ["another status's error", verifyReply(400, refusal('invalid_code')), 'not documented for this status'],
    ['an unknown reason', verifyReply(403, refusal('forbidden', { reason: 'new' })), 'body/reason'],
    ['a missing field', reply('POST', '/confirm/:id/call', 200, { ok: true }), "property 'code'"],
    ['an undocumented field', verifyReply(422, refusal('invalid_code', { left: 1 })), 'properties left'],
    ['an undocumented field in a list', challengeWith({ credential: 'a' }), 'properties credential'],
    ['an unknown value', challengeWith({ type: 'pigeon' }), 'body/factors/0/type'],
    ['a malformed date', challengeWith({ addedAt: 'today' }), 'date-time'],
    ['our own field where the app might have answered', verifyReply(200, { ok: true, a: 1 }), 'properties a'],
    ['the same beside recovery codes', verifyReply(200, { ok: true, a: 1, recoveryCodes }), 'properties a'],
    ['an error that no guard gives', middlewareReply(422, refusal('invalid_code')), 'for our middleware'],
    ["a guard's error under another status", middlewareReply(401, refusal('forbidden')), 'another status'],
    ['a step-up with no way on', middlewareReply(403, refusal('step_up_required')), "'challengeToken'"],
  ])('rejects %s', (_name, bad, fault) => {
    expect(checkReply(bad)).toContain(fault);
  });

  it('fails the test that has seen a bad reply', async () => {
    seenReplies.push(verifyReply(200, {}));
    await expect(assertRepliesAreDocumented()).rejects.toThrow('POST /verify answered 200');
  });
});

describe('the watch on replies', () => {
  const start = useApps();
  const seen = () => seenReplies.map(({ method, route, status }) => [method, route, status]);

  it("sees both routers and our middleware, and not the app's own replies", async () => {
    const app = await start.withApi();
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token);
    await browser.post('/vip/devices/none/forget');
    await browser.whoAmI();
    const mobile = app.mobile();
    await mobile.password('alice');
    await mobile.get('/vip');

    expect(seen()).toEqual([
      ['POST', undefined, 401],
      ['POST', '/verify', 200],
      ['POST', '/devices/:id/forget', 404],
      ['POST', undefined, 401],
      ['GET', '/', 200],
    ]);
  });

  it("leaves out the help desk's pages", async () => {
    const app = await start({
      routes: ({ app, vip }) => void app.use('/desk', vip.helpDesk({ authorize: () => true })),
    });
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    const before = seen();
    expect((await browser.post('/desk', [])).body.error).toBe('malformed_request');
    expect(seen()).toEqual(before);
  });
});

// Other tests load these only as pages. The set-up file checks each reply here too.
describe('the routes that scripts rarely call', () => {
  const start = useApps({ frozenClock: true });

  it('answer a signed-in user as documented', async () => {
    const app = await start({
      email: { send: () => undefined },
      passkeys: { origin: 'https://example.com' },
      rememberDays: 30,
    });
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token, { remember: true });
    const [device] = (await browser.get('/vip/factors')).body.devices;
    await browser.post('/vip/enroll/sms', { phone: '+12025550100' });
    passSeconds(60);

    const replies = [
      await browser.get('/vip/enroll/email'),
      await browser.get('/vip/enroll/passkey'),
      await browser.get('/vip/enroll/confirm'),
      await browser.post('/vip/enroll/resend'),
      await browser.get(`/vip/factors/${token.factor}/remove`),
      await browser.post(`/vip/devices/${device.id}/forget`),
    ];
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 200));
  });

  it('answer a user who needs an invitation as documented', async () => {
    const browser = (await start({ firstFactor: 'invitation' })).browser();
    await browser.password('alice');
    expect((await browser.get('/vip/invitation')).body).toEqual({ step: 'invitation' });
  });

  it('show new recovery codes, and go on from them, as documented', async () => {
    const app = await start();
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    const made = await browser.form('/vip/recovery-codes', { _csrf: await browser.token('/vip/factors') });
    const { continueUrl } = (await browser.get(made.headers.location)).body;
    expect((await browser.get(continueUrl)).body).toEqual({ ok: true, location: '/vip/factors' });
  });
});
