import session from 'express-session';
import { describe, expect, it, vi } from 'vitest';
import { itOverBoth } from '../support/api';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, eventsOf, overview, RECOVERY_CODE } from '../support/observe';
import { guardedRoutes, useApps, watchedStores } from '../support/set-up';
import { enrolled, enrollToken, parked, PHONE, signedIn, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

const WRONG_RECOVERY = 'AAAA-AAAA-AAAA-AAAA-AAAA-AAAA';

const recover = async (app: TestApp, code: unknown, user = 'alice') =>
  answer(await (await parked(app, user)).post('/vip/recover', { code }));

async function enrollByForm(app: TestApp) {
  const [browser, token] = [await parked(app), app.sim.addToken()];
  const typed = { credentialId: token.id, code: token.code() };
  const page = await submit(browser, await browser.page('/vip/enroll/token'), '/enroll/token', typed);
  return { browser, page, codes: textOf(page).match(RECOVERY_CODE) ?? [] };
}

describe('recovery codes', () => {
  itOverBoth('come ten at a time, with the first factor only', async () => {
    const app = await start();
    const { browser, codes } = await enrolled(app);

    expect(new Set(codes).size).toBe(10);
    for (const code of codes) expect(code.replaceAll('-', '').length * 5).toBeGreaterThanOrEqual(112);
    expect((await enrollToken(browser, app.sim.addToken())).body).not.toHaveProperty('recoveryCodes');
    expect(await recover(app, codes[0])).toBe('200');
  });

  it('work once each with VIP down, and the page counts them', async () => {
    const app = await start();
    const { browser, codes } = await enrolled(app);
    app.sim.fail('reset');

    expect(await recover(app, codes[3])).toBe('200');
    expect(await recover(app, codes[3])).toBe('422 invalid_code');
    expect(await recover(app, codes[4])).toBe('200');

    expect((await overview(browser)).recoveryCodesLeft).toBe(8);
    expect(textOf(await browser.page('/vip/factors'))).toContain('You have 8 recovery codes left.');
  });

  itOverBoth('ignore case, dashes and spaces', async () => {
    const app = await start();
    const { codes } = await enrolled(app);

    expect(await recover(app, codes[0].toLowerCase().replaceAll('-', ''))).toBe('200');
    expect(await recover(app, ` ${codes[1].replaceAll('-', ' ')}\n`)).toBe('200');
  });

  itOverBoth('belong to one user, and need the password too', async () => {
    const app = await start();
    const { codes } = await enrolled(app);
    await enrolled(app, 'bob');

    expect(await recover(app, codes[0], 'bob')).toBe('422 invalid_code');
    expect(answer(await app.browser().post('/vip/recover', { code: codes[0] }))).toBe('401 no_challenge');
    expect(await recover(app, codes[0])).toBe('200');
  });

  it('are replaced as a set', async () => {
    const app = await start();
    const { browser, codes } = await enrolled(app);

    const { recoveryCodes } = (await browser.post('/vip/recovery-codes')).body;

    expect(recoveryCodes).toHaveLength(10);
    expect(await recover(app, codes[0])).toBe('422 invalid_code');
    expect(await recover(app, recoveryCodes[0])).toBe('200');
  });

  it('are offered to a user who was imported without any', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    expect(textOf(await browser.page('/vip/factors'))).toContain('You have no recovery codes.');

    const page = await submit(browser, await browser.page('/vip/recovery-codes'), '/recovery-codes');

    expect(await recover(app, textOf(page).match(RECOVERY_CODE)![9])).toBe('200');
  });

  it('never reach a store, a session or an event in the clear', async () => {
    const { stores, written } = watchedStores();
    const store = new session.MemoryStore();
    const saves = vi.spyOn(store, 'set');
    const saved: string[] = [];
    saves.mockImplementation((id, data, done) => {
      saved.push(JSON.stringify(data));
      session.MemoryStore.prototype.set.call(store, id, data, done);
    });
    const app = await start({ ...stores, session: { store } });

    const { codes } = await enrollByForm(app);
    const browser = await parked(app);
    await submit(browser, await browser.page('/vip/recover'), '/recover', { code: codes[0]! });

    expect(await browser.whoAmI()).toBe('alice');
    const everything = [written(), ...saved, JSON.stringify(app.events)].join().replaceAll('-', '');
    for (const code of codes) expect(everything).not.toContain(code.replaceAll('-', ''));
  });

  it('get a user who lost the token in, to add a phone and remove the token', async () => {
    const app = await start();
    const { codes, ...first } = await enrollByForm(app);
    await first.browser.page(linksOf(first.page).at(-1)!);
    passSeconds(3600);
    const browser = await parked(app);
    expect(linksOf(await browser.page('/vip'))).toContain('/vip/recover');

    await submit(browser, await browser.page('/vip/recover'), '/recover', { code: codes[0]! });
    const sent = await submit(browser, await browser.page('/vip/enroll/sms'), '/sms', { phone: PHONE });
    const list = await submit(browser, sent, '/confirm', { code: app.lastCode() });
    await submit(
      browser,
      await browser.page(linksOf(list).find((link) => link.endsWith('/remove'))!),
      '/remove',
    );

    expect(await overview(browser)).toMatchObject({ factors: [{ type: 'sms' }], recoveryCodesLeft: 9 });
  });
});

describe('after a recovery code on the pages', () => {
  const recoverByForm = async (browser: Browser, code: string) =>
    submit(browser, await browser.page('/vip/recover'), '/recover', { code });
  const ADVICE = /You got in with a recovery code.*You have 5 minutes/;

  it.each<[string, AppOptions['onLogin'], string]>([
    ['where the login led', undefined, '/'],
    ["onLogin's redirect", (_req, res) => res.redirect('/me'), '/me'],
    ["onLogin's page", (_req, res) => void res.send('Welcome'), '/vip/continue'],
  ])(
    'the user is told how long there is to replace a factor, and goes on to %s',
    async (_to, onLogin, next) => {
      const app = await start({ onLogin });
      const { codes } = await enrolled(app);
      const browser = await parked(app);

      expect(textOf(await recoverByForm(browser, codes[0]))).toMatch(ADVICE);
      passSeconds(120);
      expect(textOf(await browser.page('/vip/factors'))).toContain('You have 3 minutes');
      await enrollToken(browser, app.sim.addToken());
      await browser.page('/vip/factors');

      const page = await browser.page('/vip/factors');
      expect(textOf(page)).not.toContain('You got in');
      expect(linksOf(page).at(-1)).toBe(next);
      if (next === '/vip/continue') expect((await browser.page(next)).text).toBe('Welcome');
    },
  );

  it('Done leaves the list of methods, even if the login led to that list', async () => {
    const app = await start({ onLogin: (_req, res) => res.redirect('/vip/factors') });
    const { codes } = await enrolled(app);

    const page = await recoverByForm(await parked(app), codes[0]);

    expect(textOf(page)).toMatch(ADVICE);
    expect(linksOf(page).at(-1)).toBe('/');
  });

  it('a user whom onLogin turns away gets its reply at once', async () => {
    const onLogin: AppOptions['onLogin'] = (req, res, next) =>
      req.vip?.method === 'recovery_code'
        ? req.session.destroy(() => res.status(403).send('Call us'))
        : next();
    const app = await start({ onLogin });
    const { codes } = await enrolled(app);

    expect(await recoverByForm(await parked(app), codes[0])).toMatchObject({ status: 403, text: 'Call us' });
  });

  it('the last one warns of the help desk, and offers both a method and new codes', async () => {
    const app = await start();
    const { codes } = await enrolled(app);
    for (const code of codes.slice(1)) await recover(app, code);
    const browser = await parked(app);

    const page = await recoverByForm(browser, codes[0]);

    expect(textOf(page)).toMatch(/That was your last.*You have 5 minutes.*help desk.*Create new codes/);
    expect(linksOf(page)).toEqual(['/vip/enroll', '/vip/factors']);
  });

  it('a step-up goes on to its page, and the list of methods tells the time until it is up', async () => {
    const app = await start({ routes: guardedRoutes });
    const { browser, codes } = await enrolled(app);
    await browser.page('/secret');

    expect((await recoverByForm(browser, codes[0])).request.url).toMatch(/\/secret$/);

    const page = await browser.page('/vip/factors');
    expect(textOf(page)).toMatch(ADVICE);
    expect(linksOf(page).at(-1)).toBe('/secret');
    passSeconds(300);
    expect(textOf(await browser.page('/vip/factors'))).not.toContain('You got in');
  });

  it('a script still gets the location of the login', async () => {
    const app = await start();
    const { codes } = await enrolled(app);
    const { body } = await (await parked(app)).post('/vip/recover', { code: codes[0] });
    expect(body).toEqual({ ok: true, location: '/' });
  });
});

describe('the limits on recovery codes', () => {
  it.each([
    ['a wait', { attempts: 2 }],
    ['a lockout', { attempts: 2, maxMisses: 2 }],
  ])('let a right one through %s, and end it', async (_name, limits) => {
    const app = await start({ limits });
    const { token, codes } = await enrolled(app);
    const browser = await parked(app);
    await browser.verify(WRONG);
    await browser.verify(WRONG);
    expect(answer(await browser.verify(token.code()))).toBe('429 too_many_attempts');

    expect(await recover(app, codes[0])).toBe('200');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('count wrong ones in their challenge alone, and use no code up during its wait', async () => {
    const app = await start({ limits: { attempts: 2 } });
    const { codes } = await enrolled(app);
    const browser = await parked(app);
    const tryCode = (code: string) => browser.post('/vip/recover', { code });

    expect((await tryCode(WRONG_RECOVERY)).body.attemptsLeft).toBe(1);
    expect((await tryCode(WRONG_RECOVERY)).body).toMatchObject({ attemptsLeft: 0, retryAfter: 30 });
    expect(answer(await tryCode(codes[0]))).toBe('429 too_many_attempts');
    expect(eventsOf(app, 'code_rejected')).toMatchObject([{ misses: 1 }, { misses: 2 }]);
    expect(eventsOf(app, 'locked_out')).toMatchObject([{ counter: 'recovery', retryAfter: 30 }]);
    expect((await browser.verify(WRONG)).body.attemptsLeft).toBe(1);
    passSeconds(30);
    expect(answer(await tryCode(codes[0]))).toBe('200');
  });

  itOverBoth("never let somebody else's junk delay the owner's right one", async () => {
    const app = await start();
    const { codes } = await enrolled(app);
    const guesser = await parked(app);
    const junk = Array.from({ length: 34 }, (_each, n) => WRONG_RECOVERY.slice(0, -2) + String(10 + n));

    const replies = await Promise.all(junk.map((code) => guesser.post('/vip/recover', { code })));
    for (const code of junk.slice(0, 6)) expect(await recover(app, code)).toBe('422 invalid_code');

    expect(replies.filter(({ status }) => status === 422)).toHaveLength(5);
    expect(await recover(app, codes[0])).toBe('200');
  });

  itOverBoth('charge nothing for what cannot be a code', async () => {
    const app = await start({ limits: { attempts: 1 } });
    const { codes } = await enrolled(app);

    for (const code of [undefined, null, '', [codes[0]], { a: 1 }, 'A'.repeat(5000)]) {
      expect(await recover(app, code)).toBe('400 malformed_code');
    }
    expect(await recover(app, codes[0])).toBe('200');
  });
});

describe('new recovery codes, when onLogin replies itself', () => {
  const REPLIES: Record<string, [reply: (res: any) => unknown, seen: string]> = {
    JSON: [(res) => res.json({ welcome: 'back' }), '"welcome":"back"'],
    'a JSON list': [(res) => res.json(['welcome']), '["welcome"]'],
    'a redirect': [(res) => res.redirect('/me'), '{"id":"alice"}'],
    'a page': [(res) => res.send('<h1>Grüße</h1>'), '<h1>Grüße</h1>'],
    'a page, later and in pieces': [
      (res) =>
        setImmediate(() => {
          res.writeHead(200, { 'Content-Type': 'text/html' }).write('<h1>Wel');
          res.end('come</h1>');
        }),
      '<h1>Welcome</h1>',
    ],
  };

  describe.each(Object.entries(REPLIES))('with %s', (_name, [reply, seen]) => {
    const startReplying = async () => {
      const onLogin = vi.fn((_req, res) => void reply(res.cookie('greeted', 'yes')));
      return { app: await start({ onLogin }), onLogin };
    };

    it("reach a script, and so does onLogin's reply", async () => {
      const { app, onLogin } = await startReplying();
      const browser = await parked(app);

      const { body, text } = await enrollToken(browser, app.sim.addToken());

      expect(body.recoveryCodes).toHaveLength(10);
      expect(body.location ? (await browser.page(body.location)).text : text).toContain(seen);
      expect(browser.cookies.get('greeted')).toBe('yes');
      expect(onLogin).toHaveBeenCalledOnce();
    });

    it("are shown on a page that goes on to onLogin's reply", async () => {
      const { app, onLogin } = await startReplying();

      const { browser, page, codes } = await enrollByForm(app);

      expect(codes).toHaveLength(10);
      expect((await browser.follow(await browser.page(linksOf(page).at(-1)!))).text).toContain(seen);
      expect(browser.cookies.get('greeted')).toBe('yes');
      expect(onLogin).toHaveBeenCalledOnce();
    });
  });
});

it('counts no recovery codes that an error in onLogin kept from the user', async () => {
  const app = await start({ onLogin: (_req, _res, next) => next(new Error('no audit log')) });
  const browser = await parked(app, 'alice');
  const token = app.sim.addToken();

  const response = await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });

  expect(response.body).toEqual({ crashed: 'no audit log' });
  expect((await browser.get('/vip/factors')).body.recoveryCodesLeft).toBe(0);
});

it('keeps the session and the code if the session store fails during a step-up by recovery code', async () => {
  const app = await start({ routes: guardedRoutes });
  const { browser, codes } = await enrolled(app);
  await browser.get('/secret');
  vi.spyOn(app.sessions, 'set').mockImplementationOnce((_id, _data, done) =>
    done?.(new Error('It is down.')),
  );

  expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('503 unavailable');
  expect(await browser.whoAmI()).toBe('alice');
  expect(await recover(app, codes[0])).toBe('200');
});
