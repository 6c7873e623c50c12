import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import type { AppOptions, Browser, Context, TestApp } from '../support/app';
import { DEPLOYMENTS } from '../support/deployments';
import { answer, recoveryCodesIn, storedSessions } from '../support/observe';
import { useApps } from '../support/set-up';
import { miss, parked, wrongCode } from '../support/steps';

const start = useApps();

interface Pause {
  arrived: Promise<unknown>;
  release(): void;
}

function deferred() {
  let resolve: () => void;
  const promise = new Promise<void>((given) => (resolve = given));
  return { promise, resolve: resolve! };
}

/** Sends a POST, and gives a function that drops its connection as a browser does on the second click. */
function click(browser: Browser, path: string, kind: string, fields: Record<string, string>) {
  const isForm = kind === 'form';
  const headers = {
    Cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; '),
    'Content-Type': isForm ? 'application/x-www-form-urlencoded' : 'application/json',
  };
  const sent = request(browser.url + path, { method: 'POST', headers, agent: false });
  sent.on('error', () => {}).end(isForm ? String(new URLSearchParams(fields)) : JSON.stringify(fields));
  return () => sent.destroy();
}

describe.each(DEPLOYMENTS)('a double click, on $name', ({ use }) => {
  const deploy = use(start);

  describe.each(['form', 'JSON'])('as %s', (kind) => {
    async function setUp(options: AppOptions = {}) {
      let bodiesRead = 0;
      const first = ({ app }: Context) =>
        app.use((req, _res, next) => {
          if (req.method === 'POST') req.once('end', () => bodiesRead++);
          next();
        });
      const [app, other] = await deploy({ first, ...options });

      /** The second click goes to the other instance, while `pause` keeps the first from being answered. */
      async function doubleClick(
        browser: Browser,
        path: string,
        given: object,
        pause: Pause = app.sim.hold(),
      ) {
        const fields = { ...given, ...(kind === 'form' && { _csrf: await browser.token(pageOf(path)) }) };
        const drop = click(browser, path, kind, fields);
        await pause.arrived;
        drop();

        const before = bodiesRead;
        browser.url = other.url;
        const second = kind === 'form' ? browser.form(path, fields) : browser.post(path, fields);
        await vi.waitUntil(() => bodiesRead > before, { interval: 5, timeout: 10_000 });
        // Time to find the first request in the store.
        if (other !== app) await sleep(150);
        pause.release();
        return second;
      }
      return { app, doubleClick };
    }

    const pageOf = (path: string) => (path.includes('enroll') ? path : '/vip');
    const SIGNED_IN = kind === 'form' ? '303 /' : '200';
    const signedInSessions = async (app: TestApp) =>
      (await storedSessions(app)).filter((session) => session.passport?.user);

    it('makes one VIP call, costs no attempt and ends signed in', async () => {
      const { app, doubleClick } = await setUp({ limits: { attempts: 1 } });
      const token = await app.giveToken('alice');
      const browser = await parked(app);
      expect(answer(await doubleClick(browser, '/vip/verify', { code: token.code() }))).toBe(SIGNED_IN);
      expect(await browser.whoAmI()).toBe('alice');
      expect(app.operations()).toEqual(['Validate']);
      expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
    });

    it('is one login, with one run of onLogin and one session', async () => {
      const onLogin = vi.fn((_req, _res, next) => next());
      const { app, doubleClick } = await setUp({ onLogin });
      const token = await app.giveToken('alice');
      await doubleClick(await parked(app), '/vip/verify', { code: token.code() });
      expect(onLogin).toHaveBeenCalledOnce();
      expect(await signedInSessions(app)).toHaveLength(1);
    });

    it("gets onLogin's own reply, though the repeat came while that was running", async () => {
      const [arrived, released] = [deferred(), deferred()];
      const { app, doubleClick } = await setUp({
        async onLogin(_req, res) {
          arrived.resolve();
          await released.promise;
          res.redirect(303, '/welcome');
        },
      });
      const token = await app.giveToken('alice');
      const browser = await parked(app);
      const response = await doubleClick(
        browser,
        '/vip/verify',
        { code: token.code() },
        { arrived: arrived.promise, release: released.resolve },
      );
      expect(answer(response)).toBe('303 /welcome');
      expect(await browser.whoAmI()).toBe('alice');
    });

    it('ends signed in, though the repeat came while the reply was waiting for notify', async () => {
      const [arrived, released] = [deferred(), deferred()];
      let isSlow = false;
      const { app, doubleClick } = await setUp({
        users: { profile: (name) => ({ name }) },
        notify: () => isSlow && (arrived.resolve(), released.promise),
      });
      const token = await app.giveToken('alice');
      await app.browser().signIn('alice', token);
      const browser = await parked(app);
      isSlow = true;
      // The notice is begun a moment before the reply is written.
      const pause = { arrived: arrived.promise.then(() => sleep(100)), release: released.resolve };
      expect(answer(await doubleClick(browser, '/vip/verify', { code: token.code() }, pause))).toBe(
        SIGNED_IN,
      );
      expect(await browser.whoAmI()).toBe('alice');
    });

    it('on a wrong code is one miss', async () => {
      const { app, doubleClick } = await setUp();
      await app.giveToken('alice');
      const browser = await parked(app);
      const response = await doubleClick(browser, '/vip/verify', { code: wrongCode(7) });
      expect(answer(response)).toBe(kind === 'form' ? '303 /vip' : '422 invalid_code');
      expect((await miss(browser)).body.attemptsLeft).toBe(3);
    });

    it('enrolls one factor, and still shows the recovery codes', async () => {
      const { app, doubleClick } = await setUp();
      const token = app.sim.addToken();
      const browser = await parked(app);
      const fields = { credentialId: token.id, code: token.code() };
      const { text } = await browser.follow(await doubleClick(browser, '/vip/enroll/token', fields));
      const [code] = recoveryCodesIn(text);
      expect(await browser.whoAmI()).toBe('alice');
      expect(app.operations()).toEqual(['GetTokenInformation', 'ActivateToken']);
      expect(answer(await (await parked(app)).post('/vip/recover', { code }))).toBe('200');
    });

    it('sends one text, whose code works', async () => {
      const { app, doubleClick } = await setUp();
      const factor = await app.givePhone('alice');
      const browser = await parked(app);
      await doubleClick(browser, '/vip/send', { factor });
      expect(app.sim.inbox).toHaveLength(1);
      await vi.waitUntil(() => app.events.some(({ type }) => type === 'code_sent'), 10_000);
      expect(answer(await browser.verify(app.lastCode()))).toBe('200');
    });
  });

  it.each([0, 200])('leads to the login page once a login that took %i ms has been answered', async (ms) => {
    const [app, other] = await deploy({ onLogin: (_req, _res, next) => void setTimeout(next, ms) });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const fields = { _csrf: await browser.token(), code: token.code() };
    await browser.copy().form('/vip/verify', fields);

    const late = browser.copy(other.url);
    expect(answer(await late.form('/vip/verify', fields))).toBe('303 /login');
    expect((await late.verify(fields.code)).body).toMatchObject({
      error: 'no_challenge',
      location: '/login',
    });
    expect(await late.whoAmI()).toBeUndefined();
  });

  it('leads on into the app if the repeat has the new cookie, as from a second tab', async () => {
    const [app, other] = await deploy();
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const fields = { _csrf: await browser.token(), code: token.code() };
    await browser.form('/vip/verify', fields);
    expect(answer(await browser.copy(other.url).form('/vip/verify', fields))).toBe('303 /');
  });

  it('shares nothing with another session that sends the same code', async () => {
    const [app, other] = await deploy();
    const code = (await app.giveToken('alice')).code();
    const [first, second] = [await parked(app), await parked(other)];
    const hold = app.sim.hold({ times: 1 });
    const verified = first.verify(code);
    await hold.arrived;
    expect(answer(await second.verify(code))).toBe('422 invalid_code');
    hold.release();
    expect(answer(await verified)).toBe('200');
    expect(await second.whoAmI()).toBeUndefined();
  });
});
