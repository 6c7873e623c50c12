import { setTimeout as sleep } from 'node:timers/promises';
import session from 'express-session';
import { expect, it, vi } from 'vitest';
import { isPassport05 } from '../support/app';
import { DAY, inSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

it('parking a login does not save the same session twice', async () => {
  const store = new session.MemoryStore();
  const saves = vi.spyOn(store, 'set');
  const app = await start({ session: { store } });

  const browser = await parked(app);

  expect(saves).toHaveBeenCalledTimes(1);
  expect((await browser.get('/vip')).status).toBe(200);
});

it('a whole login saves the session twice, and deletes only the one that was stored', async () => {
  const store = new session.MemoryStore();
  const [saves, deletions] = [vi.spyOn(store, 'set'), vi.spyOn(store, 'destroy')];
  const app = await start({ session: { store } });

  const browser = await app.browser().signIn('alice', await app.giveToken('alice'));

  expect([saves.mock.calls.length, deletions.mock.calls.length]).toEqual([2, 1]);
  expect(await browser.whoAmI()).toBe('alice');
});

it.each([
  ['as it was set', (cookie: string) => cookie],
  ['not encoded', decodeURIComponent],
])('parking a login deletes the session whose cookie came %s', async (_how, write) => {
  const app = await start({ session: { saveUninitialized: true } });
  const browser = app.browser();
  await browser.get('/');
  const [before] = Object.keys(Reflect.get(app.sessions, 'sessions'));
  browser.cookies.set('connect.sid', write(browser.cookies.get('connect.sid')!));

  await browser.password('alice');

  expect(Object.keys(Reflect.get(app.sessions, 'sessions'))).toEqual([expect.not.stringContaining(before)]);
});

it.skipIf(isPassport05).each(['before', 'after'])(
  'a serializer that misses the deadline, and answers %s the 503, signs nobody in',
  async (when) => {
    const app = await start({ session: { saveUninitialized: true }, trustOldSessionsUntil: inSeconds(DAY) });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    let answerLate: (() => void) | undefined;
    app.passport._serializers.unshift((_user: unknown, done: any) => {
      if (!answerLate) return void (answerLate = () => done('pass'));
      if (when === 'before') answerLate();
      done('pass');
    });

    expect(answer(await browser.verify(token.code()))).toBe('503 unavailable');
    if (when === 'after') answerLate!();
    await sleep(20);

    expect(await browser.whoAmI()).toBeUndefined();
  },
);

it('parking a login deletes a session whose id the app has put into req.signedCookies', async () => {
  const signedCookies: Record<string, string> = {};
  const app = await start({
    session: { saveUninitialized: true },
    first: ({ app }) => void app.use((req, _res, next) => ((req.signedCookies = signedCookies), next())),
  });
  await app.browser().get('/');
  const [id] = Object.keys(Reflect.get(app.sessions, 'sessions'));
  signedCookies['connect.sid'] = id;

  await app.browser().password('alice');

  expect(Object.keys(Reflect.get(app.sessions, 'sessions'))).not.toContain(id);
});
