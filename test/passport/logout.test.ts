import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it, vi } from 'vitest';
import { userKey } from '../../src/flow/records/account';
import type { AppOptions, Browser, Context } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { memoryStores, twoInstances, useApps } from '../support/set-up';
import { parked, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

const STATE = 'passport-symantec-vip';

/** Keeps one request waiting at a point that the test chooses. */
function checkpoint() {
  let [arrive, release] = [() => {}, () => {}];
  const arrived = new Promise<void>((resolve) => (arrive = resolve));
  const released = new Promise<void>((resolve) => (release = resolve));
  return { arrived, release, pass: () => (arrive(), released) };
}

/** An app with a slow route that writes the session, and with several ways to log out. */
function slowApp(more: AppOptions = {}) {
  let point = checkpoint();
  const slow = (req: any, res: any) =>
    void point.pass().then(() => res.json((req.session.visits = (req.session.visits ?? 0) + 1)));
  const options: AppOptions = {
    early({ app }: Context) {
      app.get('/early/slow', slow);
      app.post(
        '/plant',
        (req, res) => void res.json(Object.assign(req.session, { passport: { user: 'alice' } })),
      );
    },
    routes({ app, vip }: Context) {
      app.get('/slow', slow);
      app.get('/always', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.json({}));
      app.post('/destroy', (req, res) => void req.session.destroy(() => res.json({})));
      app.post('/regenerate', (req, res) => void req.session.regenerate(() => res.json({})));
      app.post('/by-hand', (req: any, res) => void res.json(delete req.session.passport));
      app.post('/new-id', (req, res) => {
        const kept = { ...req.session };
        req.session.regenerate(() => res.json(Boolean(Object.assign(req.session, kept))));
      });
      app.post('/as-released', (req: any, res) => {
        const { proof, ...state } = JSON.parse(req.session[STATE]);
        const { id, userId, checkedAt, generation } = proof;
        req.session[STATE] = JSON.stringify({ ...state, proof: { id, userId, checkedAt, generation } });
        res.json({});
      });
    },
    ...more,
  };

  /** Starts a request in a copy of the browser. The function that it gives lets the request write the session back. */
  async function hold(browser: Browser, path = '/slow') {
    const held = (point = checkpoint());
    const copy = browser.copy();
    const reply = copy.get(path);
    await held.arrived;
    return async () => {
      held.release();
      await reply;
      return copy;
    };
  }
  return { options, hold };
}

async function setUp(more: AppOptions = {}) {
  const { options, hold } = slowApp(more);
  const stores = memoryStores();
  const [app, other] = await twoInstances(start, { ...stores, ...options });
  return { app, other, hold, ...stores, ...(await signedIn(app)) };
}

describe('a logout that crosses a request', () => {
  it.each(['/logout', '/destroy', '/regenerate', '/by-hand'])('holds, by %s', async (path) => {
    const { other, browser, hold } = await setUp();
    await browser.copy(other.url).whoAmI();
    const writeBack = await hold(browser);
    const writeBackAgain = await hold(browser);

    await browser.post(path);

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
    passSeconds(60);
    expect(await (await writeBackAgain()).copy(other.url).whoAmI()).toBeUndefined();
  });

  it('holds against a cancel whose last byte comes after it', async () => {
    const reached = checkpoint();
    const { app, browser } = await setUp({
      early: ({ app }) => app.use('/vip/cancel', (_req, _res, next) => (void reached.pass(), next())),
    });
    const copy = browser.copy();
    const cookie = [...copy.cookies].map((pair) => pair.join('=')).join('; ');
    const headers = { cookie, 'content-type': 'application/json', 'content-length': 2 };
    await browser.get('/always');
    const cancel = request(`${app.url}/vip/cancel`, { method: 'POST', headers });
    cancel.write('{');
    await reached.arrived;

    await browser.post('/logout');
    await once(cancel.end('}'), 'response');

    expect(await copy.whoAmI()).toBeUndefined();
  });

  it("holds when it is another user's login", async () => {
    const { browser, hold } = await setUp();
    const writeBack = await hold(browser);

    await browser.password('bob');

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
  });

  it('holds years later', async () => {
    const { browser, hold } = await setUp();
    const writeBack = await hold(browser);
    await browser.post('/logout');
    const copy = await writeBack();

    passSeconds(1000 * DAY);

    expect(await copy.whoAmI()).toBeUndefined();
  });

  it('holds for the session id from before a step-up', async () => {
    const { browser, token, hold } = await setUp();
    const writeBack = await hold(browser);
    await browser.get('/always');
    expect(answer(await browser.verify(token.code()))).toBe('200');

    await browser.post('/logout');

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
  });

  it('holds for a proof of the first release', async () => {
    const { browser, hold } = await setUp();
    await browser.post('/as-released');
    const writeBack = await hold(browser);

    await browser.post('/logout');

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
  });

  it('holds for a session from before the package, even a copy that was never adopted', async () => {
    const { app, hold } = await setUp({ trustOldSessionsUntil: inSeconds(DAY) });
    const browser = app.browser();
    await browser.post('/plant');
    const writeBack = await hold(browser, '/early/slow');
    expect(await browser.whoAmI()).toBe('alice');

    await browser.post('/logout');

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
  });

  it('lets the session change nothing in a process that has not heard of it', async () => {
    const { other, browser, hold } = await setUp();
    await browser.copy(other.url).whoAmI();
    const writeBack = await hold(browser);

    await browser.post('/logout');

    const copy = (await writeBack()).copy(other.url);
    expect(answer(await copy.post('/vip/recovery-codes'))).toBe('403 forbidden');
  });

  it('holds though the store is down, and reaches the other processes when it is back', async () => {
    const { app, other, browser, hold, enrollments } = await setUp();
    const [writeBack, writeBackAgain] = [await hold(browser), await hold(browser)];
    const replace = vi.spyOn(enrollments, 'replace').mockRejectedValue(new Error('down'));

    expect(answer(await browser.post('/logout'))).toBe('200');

    expect(await (await writeBack()).whoAmI()).toBeUndefined();
    expect(eventsOf(app, 'outage')).toHaveLength(1);
    replace.mockRestore();
    await vi.waitFor(
      async () => expect(await enrollments.get(userKey('alice'))).toContain('endedSessions'),
      10_000,
    );
    expect(await (await writeBackAgain()).copy(other.url).whoAmI()).toBeUndefined();
  });

  it.each(['/logout', '/destroy', '/vip/cancel'])('ends a parked login, by %s', async (path) => {
    const { app, token, hold } = await setUp();
    const browser = await parked(app);
    const writeBack = await hold(browser);

    await browser.post(path);

    expect(answer(await (await writeBack()).verify(token.code()))).toBe('401 no_challenge');
  });

  it('ends a login whose code is accepted, and whose user is still being loaded', async () => {
    const { app, token } = await setUp();
    const browser = await parked(app);
    const loading = checkpoint();
    const deserializeUser = app.passport.deserializeUser.bind(app.passport);
    vi.spyOn(app.passport, 'deserializeUser').mockImplementationOnce(
      (...args: any[]) => void loading.pass().then(() => deserializeUser(...args)),
    );
    const reply = browser.verify(token.code());
    await loading.arrived;

    await browser.copy().post('/logout');
    loading.release();

    expect(answer(await reply)).toBe('401 no_challenge');
    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('a logout', () => {
  it("leaves the user's other sessions, and the next login, alone", async () => {
    const { app, browser, token } = await setUp();
    const second = await app.browser().signIn('alice', token);

    await browser.post('/logout');
    await browser.signIn('alice', token);

    expect([await browser.whoAmI(), await second.whoAmI()]).toEqual(['alice', 'alice']);
  });

  it('is not read into a new session id under which the app keeps the login', async () => {
    const { browser } = await setUp();

    await browser.post('/new-id');

    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each(['/logout', '/destroy', '/regenerate', '/vip/cancel', '/vip/sessions/end-others'])(
    'of a parked login writes nothing to the account, by %s',
    async (path) => {
      const { app, enrollments } = await setUp();
      const replace = vi.spyOn(enrollments, 'replace');

      await (await parked(app)).post(path);

      expect(replace).not.toHaveBeenCalled();
    },
  );

  it(
    'still holds after any number of others, which do not grow the account',
    { timeout: 60_000 },
    async () => {
      const { app, hold, enrollments } = await setUp({ enrollment: 'optional' });
      const browser = app.browser();
      async function logInAndOut(times: number) {
        for (let turn = 0; turn < times; turn++) {
          await browser.password('bob');
          await browser.post('/logout');
        }
        return (await enrollments.get(userKey('bob')))!.length;
      }
      await browser.password('bob');
      const writeBack = await hold(browser);

      // The log's counters have as many digits after either run.
      expect(await logInAndOut(115)).toBe(await logInAndOut(10));

      expect(await (await writeBack()).whoAmI()).toBeUndefined();
      await browser.password('bob');
      expect(await browser.whoAmI()).toBe('bob');
    },
  );
});
