/* What is particular to `api.confirm`. The tests in test/confirm/ hold it to every rule of `vip.confirm`. */
import express from 'express';
import { describe, expect, it } from 'vitest';
import { packToken, unpackToken } from '../../src/flow/core/token-text';
import { ASKS_AGAIN, confirmationIn, TRANSFER } from '../confirm/bank';
import { employee, later, useDirectory } from '../directory/support';
import { grant, requireBearer, type ApiAppOptions } from '../support/api';
import type { Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer, callsOf } from '../support/observe';
import { memoryStores, useApps, watchedStores } from '../support/set-up';

const start = useApps({ frozenClock: true });

const CLOSED = '403 forbidden';
const details = ({ body }: any) => ({ Amount: body.amount });
const sent: express.RequestHandler = (_req, res) => void res.json({ sent: true });

const addApiRoutes: ApiAppOptions['addApiRoutes'] = (routes, api) => {
  const before = [requireBearer, express.json()];
  routes.post('/transfer', before, api.confirm(details), sent);
  routes.post('/large', before, api.stepUp({ maxAgeSeconds: 0 }), api.confirm(details), sent);
  routes.post('/unguarded', express.json(), api.confirm(details), sent);
};

/** Alice has logged in, and has asked for a transfer. */
async function asked(options: ApiAppOptions = {}) {
  const app = await start.withApi({ addApiRoutes, ...options });
  const token = await app.giveToken('alice');
  const mobile = await app.mobile().signIn('alice', token);
  const refusal = await mobile.post('/transfer', TRANSFER);
  const { confirmationToken } = refusal.body;
  /** A client with these headers and no others. */
  const clientWith = (headers: Record<string, string>, url = app.url): Browser =>
    Object.assign(app.mobile(), { headers, url });
  return { app, token, mobile, refusal, confirmationToken, clientWith, ...confirmationIn(mobile, refusal) };
}

describe('api.confirm', () => {
  it('answers with a token and an id, which alone are enough to approve', async () => {
    const { token, mobile, refusal, confirmationToken, url, clientWith } = await asked();
    expect(refusal.status).toBe(403);
    expect(refusal.body).toEqual({
      error: 'confirmation_required',
      reason: 'confirmation_required',
      message: expect.any(String),
      confirmationToken: expect.any(String),
      confirmationId: expect.any(String),
    });

    const approver = clientWith({ 'X-VIP-Confirmation': confirmationToken });
    expect((await approver.post(`${url}/verify`, { code: token.code() })).body).toEqual({ ok: true });
    expect(answer(await approver.post('/transfer', TRANSFER))).toBe('401 not_signed_in');
    expect((await mobile.post('/transfer', TRANSFER)).body).toEqual({ sent: true });
    expect(mobile.cookies.size).toBe(0);
  });

  it('lets nobody through whom the app has not named', async () => {
    const { token, confirmationToken, verify, clientWith } = await asked();
    await verify(token.code());

    const reply = await clientWith({ 'X-VIP-Confirmation': confirmationToken }).post('/unguarded', TRANSFER);

    expect(answer(reply)).toBe('401 no_challenge');
  });

  it('lets one of many identical requests through, in any process', async () => {
    const stores = memoryStores();
    const { token, mobile, confirmationToken, verify, clientWith } = await asked(stores);
    const other = await start.withApi({ addApiRoutes, ...stores });
    await verify(token.code());

    const headers = { 'X-VIP-Confirmation': confirmationToken, Authorization: `Bearer ${mobile.bearer}` };
    const clients = Array.from({ length: 8 }, (_, n) => clientWith(headers, n % 2 ? other.url : mobile.url));
    const replies = await Promise.all(clients.map((client) => client.post('/transfer', TRANSFER)));

    expect(replies.map(answer).sort()).toEqual(['200', ...Array(7).fill(ASKS_AGAIN)]);
  });

  it('shares a route with api.stepUp, even one that asks each time', async () => {
    const { token, mobile } = await asked();
    await mobile.stepUp(token, '/large');
    await confirmationIn(mobile, await mobile.post('/large', TRANSFER)).verify(token.code());

    expect(answer(await mobile.post('/large', TRANSFER))).toBe('403 step_up_required');
    await mobile.verify(token.code());

    expect((await mobile.post('/large', TRANSFER)).body).toEqual({ sent: true });
  });

  it('has its list of methods protect the factors', async () => {
    const { app, mobile } = await asked({ api: { authenticate: requireBearer } });
    const factor = await app.givePhone('alice');
    app.api.confirm(details, { methods: ['token'] });
    mobile.challengeToken = undefined;

    await mobile.post('/vip/recovery-codes');

    expect(answer(await mobile.post('/vip/send', { factor }))).toBe('403 forbidden');
  });
});

describe('a confirmation token', () => {
  it('stays the same while its confirmation waits, and never serves a second one', async () => {
    const { token, mobile, refusal, confirmationToken, cancel } = await asked();
    const tokenFor = async (body: object) => (await mobile.post('/transfer', body)).body.confirmationToken;
    expect((await mobile.post('/transfer', TRANSFER)).body).toEqual(refusal.body);

    await cancel();
    const afterCancel = await mobile.post('/transfer', TRANSFER);
    await confirmationIn(mobile, afterCancel).verify(token.code());
    const forOtherAmount = await tokenFor({ amount: '9000' });
    expect(await tokenFor(TRANSFER)).toBeUndefined();

    const tokens = [
      confirmationToken,
      afterCancel.body.confirmationToken,
      forOtherAmount,
      await tokenFor(TRANSFER),
    ];
    expect(new Set(tokens).size).toBe(4);
  });

  it('opens no other confirmation of its user', async () => {
    const { token, mobile, confirmationToken, clientWith } = await asked();
    const other = confirmationIn(mobile, await mobile.post('/transfer', { amount: '9000' }));
    const client = clientWith({ 'X-VIP-Confirmation': confirmationToken });

    expect(answer(await client.get(other.url))).toBe(CLOSED);
    expect(answer(await client.post(`${other.url}/verify`, { code: token.code() }))).toBe(CLOSED);
  });

  it("approves nothing for another user's identical request", async () => {
    const { app, token, mobile, confirmationToken, verify } = await asked();
    await verify(token.code());
    const bob = await app.mobile().signIn('bob', await app.giveToken('bob'));
    bob.confirmationToken = confirmationToken;

    expect(answer(await bob.post('/transfer', TRANSFER))).toBe(ASKS_AGAIN);
    expect(answer(await mobile.post('/transfer', TRANSFER))).toBe('200');
  });

  it.each(['X-VIP-Confirmation', 'X-VIP-Challenge'])(
    'signs nobody in, passes no step-up and manages nothing, when it is sent as %s',
    async (header) => {
      const { token, mobile, confirmationToken, verify, clientWith } = await asked();
      await verify(token.code());
      const client = clientWith({ [header]: confirmationToken });

      for (const path of ['/vip', '/vip/factors', '/vip/enroll'])
        expect(answer(await client.get(path)), path).toBe('401 no_challenge');
      for (const path of ['/verify', '/recovery-codes', '/enroll/sms', `/factors/${token.factor}/remove`])
        expect(answer(await client.post(`/vip${path}`, { code: token.code() })), path).toBe(
          '401 no_challenge',
        );
      client.headers.Authorization = `Bearer ${mobile.bearer}`;
      expect(answer(await client.post('/secret'))).toBe('403 step_up_required');
    },
  );

  it('has no stand-in in a passed step-up', async () => {
    const { token, mobile, url, clientWith } = await asked();
    await mobile.stepUp(token);

    for (const header of ['X-VIP-Confirmation', 'X-VIP-Challenge'])
      expect(answer(await clientWith({ [header]: mobile.challengeToken! }).get(url))).toBe(CLOSED);
  });

  it('works only at the API that gave it', async () => {
    const { app, token, mobile, confirmationToken, url, id, verify } = await asked();
    const staff = app.vip.api({ loadUser: (id) => ({ id }), onLogin: grant });
    app.apiRoutes.use('/staff', staff.router);
    await verify(token.code());
    mobile.headers['X-VIP-Confirmation'] = confirmationToken;

    expect(answer(await mobile.get(url))).toBe('200');
    expect(answer(await mobile.get(`/staff/confirm/${id}`))).toBe(CLOSED);
  });

  it('cannot be altered to outlast a revocation, and tells nothing of a user if it is made up', async () => {
    const loaded: string[] = [];
    const { app, token, mobile, confirmationToken, url, verify, clientWith } = await asked({
      api: { loadUser: (id) => (loaded.push(id), { id }) },
    });
    await verify(token.code());
    await app.vip.admin.revokeSessions('alice');
    loaded.length = 0;
    const [userId, purpose] = unpackToken(confirmationToken) as string[];

    for (const forged of [packToken([userId, purpose, 99, 99]), `${confirmationToken}=`, 'x', '{}']) {
      const headers = { 'X-VIP-Confirmation': forged, Authorization: `Bearer ${mobile.bearer}` };
      expect((await clientWith(headers).get(url)).body.reason).toBe('confirmation_closed');
      const { body } = await clientWith(headers).post('/transfer', TRANSFER);
      expect(body.error).toBe('confirmation_required');
      expect(body.confirmationToken).not.toBe(forged);
    }
    expect(loaded).toEqual([]);
  });

  it.each<[string, (bank: Awaited<ReturnType<typeof asked>>) => unknown]>([
    ['its use', ({ mobile }) => mobile.post('/transfer', TRANSFER)],
    ['its time', () => passSeconds(601)],
    ['the deletion of its user', ({ app }) => app.deleted.add('alice')],
    [
      '"sign out everywhere else"',
      async ({ app, token }) => (await app.browser().signIn('alice', token)).post('/vip/sessions/end-others'),
    ],
  ])('gets a 403 after %s, since front ends log out on a 401', async (_name, end) => {
    const bank = await asked();
    await bank.verify(bank.token.code());

    await end(bank);

    expect(answer(await bank.mobile.get(bank.url))).toBe(CLOSED);
  });

  it('gets the same reply to a code that it repeats, and VIP is asked once', async () => {
    const { app, token, verify } = await asked();
    const code = token.code();

    expect([answer(await verify(code)), answer(await verify(code))]).toEqual(['200', '200']);
    expect(callsOf(app, 'Validate')).toHaveLength(2);
  });

  it('is in no store and no event, and neither are the details', async () => {
    const { stores, written } = watchedStores();
    const { app, token, confirmationToken, verify } = await asked(stores);
    await verify(token.code());

    expect(written() + JSON.stringify(app.events)).not.toContain(confirmationToken.slice(0, 32));
    expect(written()).not.toContain('Amount');
  });
});

describe("api.confirm for a user of VIP's directory", () => {
  const startWithDirectory = useDirectory();

  async function signedInEmployee() {
    const app = await startWithDirectory({ addApiRoutes });
    const { token, user } = employee(app);
    const spare = app.sim.addToken();
    user.bind(spare);
    const mobile = await app.mobile().signIn('alice', token);
    later();
    return { app, token, spare, user, mobile };
  }

  it('asks VIP once, and opens though a factor has just gone there', async () => {
    const { app, token, spare, user, mobile } = await signedInEmployee();
    user.unbind(spare);

    const confirmation = confirmationIn(mobile, await mobile.post('/transfer', TRANSFER));

    expect((await confirmation.read()).factors).toHaveLength(1);
    expect(answer(await confirmation.verify(token.code()))).toBe('200');
    expect(answer(await mobile.post('/transfer', TRANSFER))).toBe('200');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(2);
  });

  it('opens nothing for a user who is disabled there', async () => {
    const { user, mobile } = await signedInEmployee();
    user.state = 'disabled';

    expect(answer(await mobile.post('/transfer', TRANSFER))).toBe('403 forbidden');
  });
});
