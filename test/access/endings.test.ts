import { request as httpRequest } from 'node:http';
import { describe, expect, it } from 'vitest';
import { confirmationIn } from '../confirm/bank';
import { Agent } from '../help-desk/agent';
import { addPasskey, newDevice, optionsAt, passkeys } from '../passkey/support';
import { giveApp, poll, push } from '../push/support';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { formsOf } from '../support/forms';
import { answer, eventsOf, overview } from '../support/observe';
import { guardedRoutes, memoryStores, twoInstances, useApps } from '../support/set-up';
import { afterPassword, credentials, enrollToken, parked, signedIn, underWay } from '../support/steps';
import { FORBIDDEN, ok } from './support';

const start = useApps({ frozenClock: true });

/** Alice has the phone app, a phone, a spare token, a passkey and recovery codes. `there` is a second process. */
async function setUp() {
  const options = { ...memoryStores(), push: true, passkeys };
  const [app, there] = [await start(options), await start.withApi(options)];
  const [token, phone, spare] = [
    await giveApp(app),
    await app.givePhone('alice'),
    await app.giveToken('alice'),
  ];
  const [owner, device] = [await app.browser().signIn('alice', token), newDevice()];
  await addPasskey(owner, device);
  const { recoveryCodes } = (await owner.post('/vip/recovery-codes')).body;
  return { app, there, owner, token, phone, spare, device, recoveryCodes };
}

type Scene = Awaited<ReturnType<typeof setUp>>;

const ENDINGS: Record<string, (scene: Scene) => Promise<unknown>> = {
  'signs out everywhere else': ({ owner }) => owner.post('/vip/sessions/end-others'),
  'removes a factor': ({ owner, spare }) => owner.post(`/vip/factors/${spare.factor}/remove`),
  'has a factor suspended': ({ app, spare }) => app.vip.admin.suspend('alice', spare.factor),
};

/** Each takes a login up to its last step, and gives that step. */
const MOMENTS: Record<string, (scene: Scene, intruder: Browser) => Promise<() => Promise<unknown>>> = {
  async 'an approved push'({ app, token }, intruder) {
    await push(intruder, { factor: token.factor });
    app.sim.pushes[0].approve();
    return () => poll(intruder);
  },
  async 'an approval that the page has seen'({ app, token }, intruder) {
    await push(intruder, { factor: token.factor });
    app.sim.pushes[0].approve();
    await poll(intruder, '/vip/push?peek');
    return () => poll(intruder);
  },
  async 'a code that was sent'({ app, phone }, intruder) {
    await intruder.post('/vip/send', { factor: phone });
    return () => intruder.verify(app.lastCode());
  },
  'a code that VIP is checking': ({ app, token }, intruder) =>
    underWay(app, () => intruder.verify(token.code(), { factor: token.factor })),
  async "a passkey's signature"({ device }, intruder) {
    const response = device.get(await optionsAt(intruder));
    return () => intruder.post('/vip/passkey', { response });
  },
  async 'a recovery code'({ recoveryCodes }, intruder) {
    return () => intruder.post('/vip/recover', { code: recoveryCodes[0] });
  },
};

describe.each(Object.keys(ENDINGS))('once the owner %s', (ending) => {
  describe.each(['browser', 'mobile'] as const)('a login of a %s in another process', (client) => {
    it.each(Object.keys(MOMENTS))('does not get in by %s', async (moment) => {
      const scene = await setUp();
      const intruder = scene.there[client]();
      await intruder.password('alice');
      const finish = await MOMENTS[moment](scene, intruder);

      await ENDINGS[ending](scene);
      await finish();

      expect(await intruder.whoAmI()).toBeUndefined();
      expect(eventsOf(scene.there, 'login')).toEqual([]);
      expect((await overview(scene.owner)).recoveryCodesLeft).toBe(10);
    });
  });

  it("the intruder's push does not hold up the owner's next login", async () => {
    const scene = await setUp();
    await push(await parked(scene.there));
    await ENDINGS[ending](scene);

    const browser = await parked(scene.there);
    expect(answer(await push(browser))).toBe('200');
    scene.app.sim.pushes.at(-1)!.approve();
    await poll(browser);
    expect(await browser.whoAmI()).toBe('alice');
  });
});

describe('signing out everywhere else', () => {
  it("keeps the session's own push for a confirmation", async () => {
    const app = await start({
      push: true,
      routes: ({ app, vip }) =>
        void app.post(
          '/pay',
          vip.confirm(() => ({ Amount: '5' })),
          ok,
        ),
    });
    const browser = await app.browser().signIn('alice', await giveApp(app));
    const { url } = confirmationIn(browser, await browser.post('/pay'));
    await browser.post(`${url}/push`);

    await browser.post('/vip/sessions/end-others');
    app.sim.pushes[0].approve();

    expect((await poll(browser, url)).body.state).toBe('approved');
  });

  it('keeps a parked login from storing the first factor that VIP is checking', async () => {
    const rule = { enrollment: 'optional' };
    const app = await start({ enrollment: () => rule.enrollment as any });
    const owner = await afterPassword(app);
    rule.enrollment = 'required';
    const intruder = await parked(app);
    const finish = await underWay(app, () => enrollToken(intruder, app.sim.addToken()));

    await owner.post('/vip/sessions/end-others');

    expect(answer(await finish())).toBe('401 no_challenge');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });
});

it('a login that was parked before the last factor went does not get to enroll', async () => {
  const app = await start();
  const token = await app.giveToken('alice');
  const intruder = await parked(app);
  await app.vip.admin.remove('alice', token.factor);
  expect(answer(await enrollToken(intruder, app.sim.addToken()))).toBe('401 no_challenge');
});

describe('an agent who is revoked in another process', () => {
  async function atResetForm(options: AppOptions = {}) {
    const routes: AppOptions['routes'] = ({ app, vip }) => {
      app.use('/desk', vip.helpDesk({ authorize: () => true }));
      app.post('/email', vip.stepUp(), ok);
    };
    const [app, other] = await twoInstances(start, { routes }, options);
    await app.giveToken('alice');
    const agent = new Agent((await signedIn(app, 'agent')).browser.copy(other.url));
    await (await agent.find('alice', '/desk')).click('Reset');
    const revoke = () => app.vip.admin.revokeSessions('agent');
    return { app, other, agent, revoke };
  }

  const isUntouched = async (app: TestApp) => (await app.vip.admin.factors('alice')).length === 1;

  it('could reset a user until then', async () => {
    const { app, agent } = await atResetForm();
    await agent.submit();
    expect(await isUntouched(app)).toBe(false);
  });

  it('resets nobody, and is signed out there', async () => {
    const { app, agent, revoke } = await atResetForm();
    await revoke();
    expect((await agent.submit()).status).toBe(403);
    expect(await isUntouched(app)).toBe(true);
    expect(await agent.browser.whoAmI()).toBeUndefined();
  });

  it.each([
    ['reads nothing', (agent: Browser) => agent.get('/desk/overview')],
    ['passes no step-up', (agent: Browser) => agent.post('/email')],
  ])('%s', async (_name, request) => {
    const { agent, revoke } = await atResetForm();
    await revoke();
    expect(answer(await request(agent.browser))).toBe(FORBIDDEN);
  });

  it('resets nobody while audit keeps the action waiting', async () => {
    const scene = await atResetForm({ audit: ({ action }) => action === 'reset' && scene.revoke() });
    await scene.agent.submit();
    expect(await isUntouched(scene.app)).toBe(true);
    expect(eventsOf(scene.other, 'action_refused')).toMatchObject([{ action: 'reset', error: 'forbidden' }]);
  });

  it('resets nobody by a form whose body comes after the guards have passed', async () => {
    let guardsPassed = () => {};
    const hasPassed = new Promise<void>((resolve) => (guardsPassed = resolve));
    const scene = await atResetForm({
      routes({ app, vip }) {
        const watchBody = (req: any, _res: unknown, next: () => void) => {
          if (req.url.startsWith('/reset') && req.method === 'POST')
            req.on('newListener', (name: string) => name === 'data' && guardsPassed());
          next();
        };
        app.use('/desk', watchBody, vip.helpDesk({ authorize: () => true }));
      },
    });
    const { browser, url } = scene.agent;
    const [{ hidden }] = formsOf(await browser.page(url));
    const headers = {
      cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; '),
      // The app's own parsers leave this type alone, so the help desk reads the body itself.
      'content-type': 'application/form+json',
    };
    const slow = httpRequest(browser.url + url, { method: 'POST', headers });
    const answered = new Promise((resolve) => slow.on('response', (reply) => resolve(reply.resume())));
    slow.flushHeaders();
    await hasPassed;

    await scene.revoke();
    slow.end(JSON.stringify(Object.fromEntries(hidden)));
    await answered;

    expect(await isUntouched(scene.app)).toBe(true);
  });
});

it("ends a login by the 'vip' strategy whose code VIP is checking, when the user signs out everywhere else", async () => {
  const app = await start({ routes: guardedRoutes });
  const { browser, token } = await signedIn(app);
  const body = { ...credentials('alice'), code: token.code() };
  const finish = await underWay(app, () => app.browser().post('/api', body));
  await browser.post('/vip/sessions/end-others');
  expect((await finish()).status).toBe(401);
});
