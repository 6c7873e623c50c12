import { describe, expect, it } from 'vitest';
import { startDesk } from '../help-desk/agent';
import type { AppOptions, Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { formsOf, linksOf, submit, textOf } from '../support/forms';
import { answer } from '../support/observe';
import { guardedRoutes, useApps } from '../support/set-up';
import {
  comeBack,
  enrolled,
  miss,
  missSlowly,
  NUMBER,
  parked,
  PHONE,
  signedIn,
  WRONG,
} from '../support/steps';

const start = useApps();

const routes: AppOptions['routes'] = (context) => {
  const { app, vip } = context;
  guardedRoutes!(context);
  app.get('/deep', (req, res) => {
    Object.assign(req.session, { returnTo: '/statements?year=2030' });
    res.redirect('/login');
  });
  app.all('/pages/:name', vip.stepUp({ maxAgeSeconds: 0 }), (req, res) => void res.send(req.params.name));
};

const open = async (browser: Browser, path: string) => browser.follow(await browser.page(path));

const NOT_CHANGED = 'Nothing has been changed yet';

describe('a send during the cooldown', () => {
  it('leads to the enrollment’s code, and keeps the name typed last', async () => {
    const app = await start();
    const browser = await parked(app);
    await submit(browser, await browser.page('/vip/enroll/sms'), '/sms', { phone: PHONE });
    for (const path of ['/vip', '/vip/enroll/sms'])
      expect(linksOf(await browser.page(path))).toContain('/vip/enroll/confirm');

    const form = await browser.page('/vip/enroll/sms');
    const page = await submit(browser, form, '/sms', { phone: PHONE, label: 'Mine' });
    expect(textOf(page)).toContain('We only just sent a code');
    await submit(browser, page, '/confirm', { code: app.lastCode() });
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ label: 'Mine' }]);
  });

  it('goes on offering the call that was asked for, and takes the text that is waiting', async () => {
    const app = await start();
    const [sms, voice] = [await app.givePhone('alice'), await app.givePhone('alice', NUMBER, 'voice')];
    const browser = await parked(app);
    await browser.post('/vip/send', { factor: sms });
    const page = await submit(browser, await browser.page(`/vip?factor=${voice}`), '/send');
    expect(textOf(page)).toMatch(/try again in \d+ seconds.*Call me with a code/);
    expect(new Map(formsOf(page)[0].hidden).get('factor')).toBe(voice);
    await submit(browser, page, '/verify', { code: app.lastCode() });
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('does not turn an enrollment by call into one by text', async () => {
    const app = await start();
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    const page = await submit(browser, await browser.page('/vip/enroll/voice'), '/voice', { phone: PHONE });
    expect(linksOf(page)).toContain('/vip/enroll/confirm');
    passSeconds(31);
    await submit(browser, page, '/voice', { phone: PHONE });
    await browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ type: 'voice' }]);
  });

  it.each(['/vip/send', '/vip/enroll/sms'])(
    'promises no code after Cancel and a new login: %s',
    async (path) => {
      const app = await start();
      const fields = path === '/vip/send' ? { factor: await app.givePhone('alice') } : { phone: PHONE };
      const browser = await parked(app);
      await browser.post(path, fields);
      await browser.post('/vip/cancel');
      await browser.password('alice');
      const refused = await browser.post(path, fields);
      expect(answer(refused)).toBe('429 send_too_soon');
      expect(refused.body.message).toMatch(/^We can’t send a code or call again just yet/);
    },
  );

  it('promises no code for a second confirmation', async () => {
    const app = await start({ routes });
    const factor = await app.givePhone('alice');
    const { browser } = await signedIn(app);
    const first = (await browser.post('/pay')).body.location;
    await browser.post(`${first}/send`, { factor });
    expect((await browser.post(`${first}/send`, { factor })).body.message).toContain('Give it a moment');
    const second = (await browser.post('/pay', { other: 1 })).body.location;
    expect((await browser.post(`${second}/send`, { factor })).body.message).toContain('just yet');
  });
});

describe('a login that has ended', () => {
  async function byDeepLink() {
    const app = await start({ routes });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    await browser.page('/deep');
    await browser.password('alice');
    return { app, token, browser };
  }

  it('says so on every page and form, and still answers scripts with 401', async () => {
    const { token, browser } = await byDeepLink();
    const form = await browser.page('/vip');
    passSeconds(601);
    const pages = [await submit(browser, form, '/verify', { code: token.code() })];
    for (const path of ['', '/recover', '/resync', '/enroll/sms', '/enroll/confirm', '/factors'])
      pages.push(await open(browser, `/vip${path}`));
    for (const page of pages) {
      expect(textOf(page)).toContain('Your sign-in has expired');
      expect(linksOf(page)).toEqual(['/login']);
    }
    const { status, body } = await browser.verify(token.code());
    expect([status, body]).toMatchObject([401, { error: 'no_challenge', location: '/login' }]);
  });

  it.each<[string, (given: Awaited<ReturnType<typeof byDeepLink>>) => unknown]>([
    ['expiry', () => passSeconds(601)],
    ['Cancel', ({ browser }) => browser.post('/vip/cancel')],
    ['revocation', ({ app }) => app.vip.admin.revokeSessions('alice')],
  ])('by %s keeps its deep link for the next tries', async (_how, end) => {
    const given = await byDeepLink();
    const { browser, token } = given;
    for (let tries = 0; tries < 2; tries++) {
      await end(given);
      expect(textOf(await open(browser, '/vip'))).toContain('Sign in again');
      await browser.password('alice');
    }
    expect((await browser.verify(token.code())).body.location).toBe('/statements?year=2030');
  });

  it('says so to a form of ours whose session is gone', async () => {
    const { app, token, browser } = await byDeepLink();
    const fields = { _csrf: await browser.token(), code: token.code() };
    await new Promise((resolve) => app.sessions.clear!(resolve));
    const sendFrom = (page: string) =>
      browser.send('post', '/vip/verify', (test) =>
        test
          .type('form')
          .accept('html')
          .set('Referer', app.url + page)
          .send(fields),
      );
    const page = await browser.follow(await sendFrom('/vip?factor=one'));
    expect(textOf(page)).toContain('Your sign-in has expired');
    expect(linksOf(page)).toEqual(['/login']);
    expect(answer(await sendFrom('/vip-lounge'))).toBe('303 /login');
  });

  it('does not hand its deep link to another user', async () => {
    const { app, browser } = await byDeepLink();
    const token = await app.giveToken('bob');
    await browser.post('/vip/cancel');
    await browser.password('bob');
    expect((await browser.verify(token.code())).body.location).toBe('/');
  });

  it('is foretold if a wait will outlast it', async () => {
    const { browser } = await byDeepLink();
    passSeconds(590);
    await miss(browser, 5);
    expect(textOf(await browser.page('/vip'))).toContain('This sign-in will expire during the wait');
  });
});

describe('a step-up', () => {
  it('that has expired says so, and leads back to the page that asked', async () => {
    const { browser, token } = await signedIn(await start({ routes }));
    const form = await open(browser, '/pages/one');
    passSeconds(601);
    const page = await submit(browser, form, '/verify', { code: token.code() });
    expect(textOf(page)).toContain('has expired');
    expect(linksOf(page)).toEqual(['/pages/one']);
  });

  it.each([0, 1])('returns each tab to its own page, when tab %i passes it after a typo', async (first) => {
    const { browser, token } = await signedIn(await start({ routes }));
    const names = ['one', 'two'];
    const tabs = [await open(browser, '/pages/one'), await open(browser, '/pages/two')];
    const again = await submit(browser, tabs[first], '/verify', { code: WRONG });
    expect((await submit(browser, again, '/verify', { code: token.code() })).text).toBe(names[first]);

    const [{ hidden }] = formsOf(tabs[1 - first]);
    const late = await browser.form('/vip/verify', { ...Object.fromEntries(hidden), code: token.code() });
    expect(late.headers.location).toBe(`/pages/${names[1 - first]}`);
  });

  it('says that the app’s own form must be sent again', async () => {
    const { browser } = await signedIn(await start({ routes }));
    const page = await browser.follow(await browser.form('/pages/one'));
    expect(textOf(page)).toContain('hasn’t been carried out yet');
  });
});

describe('a form that needs a step-up', () => {
  it.each<[string, string, Record<string, string>]>([
    ['/vip/factors', '/rename', { label: 'Desk drawer' }],
    ['/vip/factors', '/prefer', {}],
    ['/vip/factors', '/end-others', {}],
    ['/vip/enroll/sms', '/sms', { phone: PHONE }],
    ['/vip/enroll/token', '/token', { credentialId: 'SYMC87654321', code: '135790' }],
  ])('comes back once, filled in but for its code: %s %s', async (path, action, typed) => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    await app.giveToken('alice');
    const form = await browser.page(path);
    passSeconds(400);
    const stepUp = await submit(browser, form, action, typed);
    expect(JSON.stringify((app.sessions as any).sessions)).not.toContain('135790');

    const page = await submit(browser, stepUp, '/verify', { code: token.code() });
    expect(textOf(page)).toContain(NOT_CHANGED);
    for (const [name, value] of Object.entries(typed))
      expect(page.text.includes(`value="${value}"`), name).toBe(name !== 'code');
    expect(textOf(await browser.page(path))).not.toContain(NOT_CHANGED);
  });

  it('comes back for an agent too, unless it is forged', async () => {
    const { app, agent, agentToken } = await startDesk();
    await app.giveToken('alice');
    await (await agent.find('alice')).click('Add a factor');
    const { url } = agent;
    passSeconds(400);
    await agent.submit({ type: 'token', credential: 'SYMC87654321' });
    await agent.browser.form(url, { credential: 'FORGED00' });
    await agent.submit({ code: agentToken.code() });
    expect(agent.text).toContain(NOT_CHANGED);
    expect(agent.html).toContain('value="SYMC87654321"');
  });
});

describe('a right code that is refused among several tokens', () => {
  it('is explained if typos have left its token out', async () => {
    const app = await start();
    const [preferred, usual] = [await app.giveToken('alice'), await app.giveToken('alice')];
    for (let typos = 0; typos < 5; typos++) {
      await missSlowly(app, 'alice', 1);
      await app.browser().signIn('alice', usual, { factor: usual.factor });
    }
    const browser = await parked(app);
    expect((await browser.verify(preferred.code())).body.message).toContain('choose its token by name');
    const page = await browser.page('/vip');
    expect(textOf(page)).toContain('only this token is checked');
    expect(linksOf(page)).toContain(`/vip?factor=${preferred.factor}`);
  });

  it.each([
    [false, 1, 'One of your tokens is locked'],
    [true, 2, 'that token may be locked'],
  ])(
    'is explained if its token is locked, where VIP hides that: %s',
    async (multipleSkipsUnusable, tries, text) => {
      const app = await start();
      app.sim.assume({ multipleSkipsUnusable });
      await app.giveToken('alice', { state: 'locked' });
      await app.giveToken('alice');
      const refused = await miss(await parked(app), tries);
      expect(answer(refused)).toBe('422 invalid_code');
      expect(refused.body.message).toContain(text);
    },
  );
});

describe('after a slip', () => {
  it('an unknown credential ID is marked, and looks like somebody else’s', async () => {
    const app = await start();
    const taken = await app.giveToken('bob');
    const browser = await parked(app);
    for (const credentialId of ['SYMC00000000', taken.id]) {
      const form = await browser.page('/vip/enroll/token');
      const page = await submit(browser, form, '/token', { credentialId, code: WRONG });
      expect(page.text).toMatch(/name="credentialId"[^>]*aria-invalid="true"/);
      expect(textOf(page)).toContain('uses up an attempt');
    }
  });

  it('a sent code’s page keeps the tick, offers no resync, and says which code works', async () => {
    const app = await start({ rememberDays: 30 });
    const factor = await app.givePhone('alice');
    await app.giveToken('alice');
    const browser = await parked(app);
    const sent = await submit(browser, await browser.page(`/vip?factor=${factor}`), '/send');
    expect(textOf(sent)).toContain('only the newest works');
    const page = await submit(browser, sent, '/verify', { code: WRONG, remember: 'true' });
    expect(page.text).toMatch(/name="remember"[^>]* checked/);
    expect(textOf(page)).not.toContain('Resynchronize');
  });

  it('a name that is too long comes back with the limit', async () => {
    const { browser } = await signedIn(await start());
    const label = 'n'.repeat(65);
    const page = await submit(browser, await browser.page('/vip/factors'), '/rename', { label });
    expect(textOf(page)).toContain('up to 64 characters');
    expect(page.text).toContain(`value="${label}"`);
  });
});

describe('the list of methods', () => {
  it.each(['required', 'optional'] as const)(
    'offers to remove the only one if it can: %s',
    async (enrollment) => {
      const { browser, token } = await signedIn(await start({ enrollment }));
      const path = `/vip/factors/${token.factor}/remove`;
      expect(linksOf(await browser.page('/vip/factors')).includes(path)).toBe(enrollment === 'optional');
      expect(textOf(await open(browser, path)).includes('This is your only method')).toBe(
        enrollment === 'required',
      );
    },
  );

  it('tells this browser from the others', async () => {
    const app = await start({ rememberDays: 30 });
    const token = await app.giveToken('alice');
    await app.browser().signIn('alice', token, { remember: true });
    const browser = await app.browser().signIn('alice', token, { remember: true });
    expect(textOf(await browser.page('/vip/factors'))).toMatch(
      /browser Remembered until.*browser This browser/,
    );
  });
});

describe('recovery codes', () => {
  it('are offered anew after a login by the last one', async () => {
    const { browser, codes } = await enrolled(await start());
    for (const code of codes) {
      await comeBack(browser);
      const page = await submit(browser, await browser.page('/vip/recover'), '/recover', { code });
      expect(textOf(page).includes('That was your last recovery code')).toBe(code === codes.at(-1));
    }
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('are offered at a login once they were shown, though never confirmed, and not before', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];
    const fields = {
      _csrf: await browser.token('/vip/enroll/token'),
      credentialId: token.id,
      code: token.code(),
    };
    const made = await browser.form('/vip/enroll/token', fields);
    const offered = async () => linksOf(await (await parked(app)).page('/vip'));
    expect(await offered()).not.toContain('/vip/recover');

    const page = await browser.follow(made);
    expect(await offered()).toContain('/vip/recover');
    const file = decodeURIComponent(linksOf(page).find((link) => link.startsWith('data:'))!);
    for (const text of [file, textOf(page)]) expect(text).toMatch(/Created for alice on \w+ \d+, \d{4}/);
  });
});
