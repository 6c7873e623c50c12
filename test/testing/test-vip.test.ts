import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import request from 'supertest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createTestVip } from '../../src/testing';
import { useApps } from '../support/set-up';
import { NUMBER } from '../support/steps';
import { withTotp } from '../totp/authenticator';

const start = useApps();

async function setUp(options: Parameters<typeof createTestVip>[0] = {}) {
  const vip = await createTestVip<any>(options);
  onTestFinished(vip.close);
  const passport = new Passport();
  passport.serializeUser((user: any, done: any) => done(null, user.id));
  passport.deserializeUser((id: string, done: any) => done(null, { id }));
  vip.protect(passport);

  const app = express()
    .use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session())
    .use(options.routerUrl ?? '/vip', vip.router)
    .post('/login/:id', (req, res) => req.logIn({ id: req.params.id }, () => res.end()))
    .get('/me', (req, res) => void res.json({ ...req.user }))
    .get('/settings', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.end());

  async function logIn(id = 'alice') {
    const agent = request.agent(app);
    await agent.post(`/login/${id}`);
    return agent;
  }

  /** Gives the id of the user whom `pass` has signed in. */
  async function passAs(id = 'alice') {
    const agent = await logIn(id);
    await vip.pass(agent);
    return (await agent.get('/me')).body.id;
  }
  return { vip, app, logIn, passAs };
}

describe('pass', () => {
  it('enrolls a token on the first login, and uses it on the next', async () => {
    const { vip, passAs } = await setUp({ routerUrl: '/account/2fa' });
    expect([await passAs(), await passAs(), await passAs('bob')]).toEqual(['alice', 'alice', 'bob']);
    expect(await vip.admin.factors('alice')).toMatchObject([{ type: 'token' }]);
  });

  it.each([
    ['sms', { factorTypes: ['sms'] }],
    ['sms', { factorTypes: ['sms'], autoSend: true }],
    ['sms', { factorTypes: ['sms'], phone: { countries: ['GB'] } }],
    ['voice', { factorTypes: ['voice'] }],
    ['email', { factorTypes: [], email: { send() {} } }],
    ['totp', { factorTypes: [], ...withTotp }],
  ] as const)('enrolls and uses %s with the options %j', async (type, options) => {
    const { vip, passAs } = await setUp(options);
    expect([await passAs(), await passAs(), await passAs('bob')]).toEqual(['alice', 'alice', 'bob']);
    expect(await vip.admin.factors('alice')).toMatchObject([{ type }]);
  });

  it('uses factors from admin.addFactor, whether or not the simulator has them', async () => {
    const { vip, passAs } = await setUp();
    const timed = vip.simulator.addToken({ state: 'enabled', kind: 'time' });
    await vip.admin.addFactor('alice', { type: 'token', credential: 'VSMT12345678' });
    await vip.admin.addFactor('bob', { type: 'sms', credential: `+${NUMBER}` });
    await vip.admin.addFactor('carol', { type: 'token', credential: timed.id });
    for (const id of ['alice', 'bob', 'carol']) expect(await passAs(id)).toBe(id);
  });

  it('takes an agent through a step-up', async () => {
    const { vip, logIn } = await setUp();
    const agent = await logIn();
    await vip.pass(agent);
    await agent.get('/settings').expect(303);
    expect((await vip.pass(agent)).body).toEqual({ ok: true, location: '/settings' });
    await agent.get('/settings').expect(200);
  });

  it("gives onLogin's own reply", async () => {
    const { vip, logIn, passAs } = await setUp({ onLogin: (_req, res) => res.redirect('/welcome') });
    await passAs();
    expect((await vip.pass(await logIn())).headers.location).toBe('/welcome');
  });

  it('says why it cannot', async () => {
    const { vip, app, passAs } = await setUp();
    await expect(vip.pass(request.agent(app))).rejects.toThrow(/no challenge is open.*Log in first/);
    vip.simulator.fail('4879');
    await expect(passAs()).rejects.toThrow(/503.*unavailable/);
  });
});

describe('createTestVip', () => {
  it('forgets factors, challenges, calls and faults on reset', async () => {
    const { vip, logIn, passAs } = await setUp();
    await passAs();
    const waiting = await logIn();
    vip.simulator.fail('reset');
    vip.reset();
    expect(vip.simulator.calls).toEqual([]);
    expect(await vip.admin.factors('alice')).toEqual([]);
    await waiting.get('/vip').accept('json').expect(401);
    expect(await passAs()).toBe('alice');
  });

  it("never uses the app's own client, and works in production mode", async () => {
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => void vi.unstubAllEnvs());
    const other = start.client({});
    const lookUp = vi.spyOn(other, 'getTokenInformation');
    expect(await (await setUp({ client: other })).passAs()).toBe('alice');
    expect(lookUp).not.toHaveBeenCalled();
  });

  it('stops its simulator on close', async () => {
    const vip = await createTestVip();
    await vip.close();
    await expect(fetch(vip.simulator.phoneUrl)).rejects.toThrow();
  });

  it.each([
    [{ limit: {} }, /no option limit\b.*limits/],
    [{ limits: { vipLocksAfter: 1 } }, /limits\.vipLocksAfter/],
  ])('checks the options %j as createVip does', async (options, message) => {
    await expect(createTestVip(options as any)).rejects.toThrow(message);
  });
});
