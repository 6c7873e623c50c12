import { describe, expect, it } from 'vitest';
import { Agent } from '../help-desk/agent';
import { addPasskey, newDevice, optionsAt, passkeys, usePasskey } from '../passkey/support';
import { giveApp, poll, push } from '../push/support';
import type { AppOptions, Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, overview } from '../support/observe';
import { twoInstances, useApps } from '../support/set-up';
import { afterPassword, enrollToken, parked, signedIn } from '../support/steps';
import { ASKED, FORBIDDEN, ok, withAdmin, withStolenToken } from './support';

const start = useApps({ frozenClock: true });
const PASSKEY = { methods: ['passkey'] } as const;

describe("a guard's methods", () => {
  it.each(['/admin', '/desk'])('at %s pass nothing else, and spend no recovery code', async (path) => {
    const routes: AppOptions['routes'] = ({ app, vip }) =>
      void app.use('/desk', vip.helpDesk({ authorize: () => true, ...PASSKEY }));
    const app = await start(withAdmin(PASSKEY, { routes }));
    const { thief, token, tokenId, codes, passByPasskey } = await withStolenToken(app);
    const temporary = await app.vip.admin.temporaryCode('alice', tokenId);

    expect(answer(await thief.get(path))).toBe(ASKED);
    const replies = [
      await thief.verify(token.code()),
      await thief.verify(temporary.code, { factor: tokenId }),
      await thief.post('/vip/resync', { code: token.code(), nextCode: token.code() }),
      await thief.post('/vip/recover', { code: codes[0] }),
      await thief.get('/vip/recover'),
    ];
    expect(new Set(replies.map(answer))).toEqual(new Set([FORBIDDEN]));
    expect(linksOf(await thief.page('/vip'))).toEqual([]);
    expect((await overview(thief)).recoveryCodesLeft).toBe(10);

    await passByPasskey(thief);
    expect((await thief.page(path)).status).toBe(200);
  });

  it('do not count a login by a recovery code as a recent check', async () => {
    const app = await start(withAdmin(PASSKEY));
    const { codes } = await withStolenToken(app);
    const browser = await parked(app);
    await browser.post('/vip/recover', { code: codes[0] });
    expect(answer(await browser.get('/admin'))).toBe(ASKED);
  });

  it("take a listed token's own code, but not its temporary one", async () => {
    const app = await start(withAdmin({ methods: ['token'], maxAgeSeconds: 0 }));
    const { browser, token } = await signedIn(app);
    const { code } = await app.vip.admin.temporaryCode('alice', token.factor);
    await browser.get('/admin');

    expect(textOf(await browser.page('/vip'))).not.toContain('temporary');
    expect((await browser.verify(code)).body.reason).toBe('temporary_code_spent');
    await browser.verify(token.code());
    expect(answer(await browser.get('/admin'))).toBe('200');
  });

  it('are not passed by the step-up of a laxer guard that was opened later', async () => {
    const routes: AppOptions['routes'] = ({ app, vip }) =>
      void app.get('/lax', vip.stepUp({ maxAgeSeconds: 0 }), ok);
    const app = await start(withAdmin(PASSKEY, { routes }));
    const { thief, token } = await withStolenToken(app);
    await thief.get('/admin');
    await thief.get('/lax');
    expect(answer(await thief.verify(token.code()))).toBe('200');
    expect(answer(await thief.get('/admin'))).toBe(ASKED);
  });

  it('hold at api.stepUp', async () => {
    const app = await start.withApi({ passkeys });
    app.apiRoutes.post('/admin', app.requireBearer, app.api.stepUp(PASSKEY), ok);
    const { token, codes, passByPasskey } = await withStolenToken(app);
    const mobile = await (await app.mobile().signIn('alice', token)).stepUp(token);

    expect(answer(await mobile.post('/admin'))).toBe(ASKED);
    expect(answer(await mobile.verify(token.code()))).toBe(FORBIDDEN);
    expect(answer(await mobile.post('/vip/recover', { code: codes[0] }))).toBe(FORBIDDEN);
    await passByPasskey(mobile);
    expect(answer(await mobile.post('/admin'))).toBe('200');
  });

  it("take the app's own check only if they list external", async () => {
    const routes: AppOptions['routes'] = ({ app, vip }) => {
      app.get('/own', vip.stepUp({ methods: ['external'] }), ok);
      app.post(
        '/checked',
        (req, _res, next) => req.logIn({ id: 'alice' }, { secondFactor: 'checked' }, next),
        ok,
      );
    };
    const app = await start(withAdmin({ methods: ['token'] }, { routes }));
    const { browser } = await signedIn(app);
    expect(answer(await browser.get('/own'))).toBe(ASKED);
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', types: [] });

    await browser.post('/checked');
    expect([answer(await browser.get('/own')), answer(await browser.get('/admin'))]).toEqual(['200', ASKED]);
  });

  it.each([
    [{ methods: [] }, /vip.stepUp: the option methods must be an array that is not empty/],
    [{ methods: ['signer'] }, /methods\[0\] must be one of 'passkey', 'push', 'sms'/],
    [{ methods: ['recovery_code'] }, /methods\[0\] must be one of/],
    [{ methods: ['passkey'] }, /'passkey' needs the option passkeys/],
    [{ methods: ['token', 'push'] }, /'push' needs the option push/],
    [{ methods: ['email'] }, /'email' needs the option email/],
  ])('are refused at start-up if they are %j', async (options, message) => {
    const { vip } = await start();
    expect(() => vip.stepUp(options as any)).toThrow(message);
  });
});

describe("a user who has none of a guard's methods", () => {
  /** Sends the passkey page's form, as its script would. */
  async function createOnPage(browser: Browser, device: ReturnType<typeof newDevice>) {
    const _csrf = await browser.token('/vip/enroll/passkey');
    const response = JSON.stringify(device.create(await optionsAt(browser, '/vip/enroll/passkey')));
    return browser.form('/vip/enroll/passkey', { _csrf, response });
  }

  it('is led to add one, and passes only with that', async () => {
    const app = await start(withAdmin(PASSKEY));
    const [{ browser, token }, device] = [await signedIn(app), newDevice()];

    expect(answer(await browser.get('/admin'))).toBe(ASKED);
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', types: ['passkey'] });
    expect(answer(await browser.verify(token.code()))).toBe(FORBIDDEN);

    await addPasskey(browser, device);
    expect(answer(await browser.get('/admin'))).toBe(ASKED);
    await usePasskey(browser, device);
    expect(answer(await browser.get('/admin'))).toBe('200');
  });

  it('first passes a check if the last is old, and still comes back to the guarded page', async () => {
    const app = await start(withAdmin(PASSKEY));
    const { browser, token } = await signedIn(app);
    passSeconds(600);

    const offer = await browser.follow(await browser.page('/admin'));
    expect(textOf(offer)).toContain('takes only certain methods');
    expect(linksOf(offer)).toEqual(['/vip/enroll/passkey']);
    const stepUp = await browser.follow(await browser.page('/vip/enroll/passkey'));
    expect(textOf(await submit(browser, stepUp, '/verify', { code: token.code() }))).toContain(
      'Add a passkey',
    );

    expect(answer(await createOnPage(browser, newDevice()))).toBe('303 /admin');
  });

  it('is not sent back to the guarded page after a cancel', async () => {
    const app = await start(withAdmin(PASSKEY));
    const { browser } = await signedIn(app);
    await submit(browser, await browser.follow(await browser.page('/admin')), '/cancel');
    expect(answer(await createOnPage(browser, newDevice()))).toBe('303 /vip/factors');
  });

  it('and no factor at all enrolls only a listed one, which passes the guard', async () => {
    const app = await start(withAdmin(PASSKEY, { enrollment: 'optional' }));
    const browser = await afterPassword(app);
    await browser.get('/admin');

    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe(FORBIDDEN);
    await addPasskey(browser, newDevice());
    expect(answer(await browser.get('/admin'))).toBe('200');
  });

  it('does not pass a list of push by the code that enrolled the app', async () => {
    const app = await start(withAdmin({ methods: ['push'] }, { enrollment: 'optional', push: true }));
    const browser = await afterPassword(app);
    await browser.get('/admin');
    await enrollToken(browser, app.sim.addToken({ device: 'phone' }));
    expect(answer(await browser.get('/admin'))).toBe(ASKED);

    await push(browser);
    app.sim.pushes[0].approve();
    await poll(browser);
    expect(answer(await browser.get('/admin'))).toBe('200');
  });

  it('that the policy allows too is led to add one that both allow', async () => {
    const policy = () => ({ methods: ['token', 'passkey'] as const });
    const app = await start(withAdmin({ methods: ['sms', 'passkey'] }, { policy }));
    await app.givePhone('alice');
    const { browser } = await signedIn(app);
    await browser.get('/admin');
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', types: ['passkey'] });
  });

  it('gets no fallback to a key fob under a list of push', async () => {
    const app = await start(withAdmin({ methods: ['push'] }, { push: true }));
    const token = await giveApp(app, 'alice', 'keyfob');
    const browser = await app.browser().signIn('alice', token);
    expect(answer(await browser.get('/admin'))).toBe(ASKED);
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', types: ['token'] });
    expect(answer(await browser.verify(token.code()))).toBe(FORBIDDEN);
  });
});

describe('a step-up under maxAgeSeconds: 0', () => {
  /** Two instances. Every request reads its session before any reaches the guard, once `gather` is set. */
  async function setUp() {
    const scene = { handled: 0, gather: 0, waiting: [] as (() => void)[] };
    const routes: AppOptions['routes'] = ({ app, vip }) => {
      const together = (_req: unknown, _res: unknown, next: () => void) => {
        if (scene.waiting.push(next) >= scene.gather) for (const go of scene.waiting.splice(0)) go();
      };
      app.post('/pay', together, vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => {
        res.json({ paid: ++scene.handled });
      });
    };
    const apps = await twoInstances(start, { routes });
    const { browser, token } = await signedIn(apps[0]);
    async function stepUp() {
      scene.gather = 0;
      await browser.post('/pay');
      await browser.verify(token.code());
    }
    return { scene, apps, browser, stepUp };
  }

  it('lets one of twenty parallel requests through, in two processes, each time', async () => {
    const { scene, apps, browser, stepUp } = await setUp();
    for (const round of [1, 2]) {
      await stepUp();
      scene.gather = 20;
      const replies = await Promise.all(
        Array.from({ length: 20 }, (_, index) => browser.copy(apps[index % 2].url).post('/pay')),
      );
      expect(replies.map(answer).sort()).toEqual(['200', ...Array(19).fill(ASKED)]);
      expect(scene.handled).toBe(round);
    }
  });

  it('does not tell the second click of a double click that nothing was done', async () => {
    const { scene, browser, stepUp } = await setUp();
    await stepUp();
    scene.gather = 2;
    const replies = await Promise.all([browser.form('/pay'), browser.form('/pay')]);

    const page = await browser.follow(replies.find(({ status }) => status === 303)!);
    expect(textOf(page)).toContain('one just before it was let through');
    expect(scene.handled).toBe(1);
  });

  it('says the same to a click that comes once the first has passed, but not much later', async () => {
    const { browser, stepUp } = await setUp();
    await stepUp();
    await browser.form('/pay');
    const noticeAfterClick = async () => textOf(await browser.follow(await browser.form('/pay')));

    expect(await noticeAfterClick()).toContain('one just before it was let through');
    passSeconds(60);
    expect(await noticeAfterClick()).toContain('hasn’t been carried out yet');
  });
});

describe('two guards that share one step-up', () => {
  const billingBy = (methods: any[]): AppOptions => ({
    push: methods.includes('push'),
    routes({ app, vip }) {
      app.get('/settings', vip.stepUp(), (_req, res) => void res.send('Settings'));
      app.get('/billing', vip.stepUp({ methods }), (_req, res) => void res.send('Billing'));
    },
  });

  it('lead each tab back to its own page', async () => {
    const { browser, token } = await signedIn(await start(billingBy(['token'])));
    passSeconds(600);
    const firstTab = await browser.follow(await browser.page('/settings'));
    await browser.follow(await browser.page('/billing'));
    expect(textOf(await submit(browser, firstTab, '/verify', { code: token.code() }))).toBe('Settings');
  });

  it('keep a push that is waiting', async () => {
    const app = await start(billingBy(['push']));
    const browser = await app.browser().signIn('alice', await giveApp(app));
    passSeconds(600);
    await browser.get('/settings');
    await push(browser);
    await browser.get('/billing');
    app.sim.pushes.at(-1)!.approve();
    await poll(browser);
    expect(answer(await browser.get('/billing'))).toBe('200');
  });

  it('forget a sent code that the later guard does not take', async () => {
    const app = await start(billingBy(['token']));
    const factor = await app.givePhone('alice');
    const { browser, token } = await signedIn(app);
    passSeconds(600);
    await browser.get('/settings');
    await browser.post('/vip/send', { factor });
    await browser.get('/billing');
    expect(answer(await browser.verify(app.lastCode(), { factor }))).toBe(FORBIDDEN);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('leave the page of a push that the later guard does not take', async () => {
    const app = await start({ ...billingBy(['token']), push: true });
    const browser = await app.browser().signIn('alice', await giveApp(app));
    passSeconds(600);
    await browser.get('/settings');
    await push(browser);
    expect((await browser.follow(await browser.page('/billing'))).text).toContain('name="code"');
  });

  it('keep a code that was sent', async () => {
    const app = await start(billingBy(['sms']));
    const factor = await app.givePhone('alice');
    const { browser } = await signedIn(app);
    passSeconds(600);
    await browser.get('/billing');
    await browser.post('/vip/send', { factor });
    await browser.get('/settings');
    expect(answer(await browser.verify(app.lastCode(), { factor }))).toBe('200');
  });
});

it('asks an agent who acts on their own account for the check that a change needs', async () => {
  const routes: AppOptions['routes'] = ({ app, vip }) =>
    void app.use('/help-desk', vip.helpDesk({ authorize: () => true }));
  const app = await start(withAdmin(PASSKEY, { routes }));
  const { thief, passByPasskey } = await withStolenToken(app);
  await app.giveToken('bob');
  const agent = new Agent(thief);
  const countFactors = async (userId: string) => (await app.vip.admin.factors(userId)).length;

  await (await agent.find('bob')).do('Reset');
  expect(await countFactors('bob')).toBe(0);

  const resetUrl = (await agent.find('alice')).url.replace('/user', '/reset');
  expect(answer(await thief.get(resetUrl))).toBe(ASKED);
  expect(answer(await thief.post(resetUrl))).toBe(ASKED);
  expect(await countFactors('alice')).toBe(2);

  await passByPasskey(thief);
  await thief.post(resetUrl);
  expect(await countFactors('alice')).toBe(0);
});
