import { describe, expect, it, vi } from 'vitest';
import type { Context } from '../support/app';
import { inSeconds, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { credentials, enrollToken, parked, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

const STATE = 'passport-symantec-vip';

function routes({ app, vip, passport }: Context) {
  app.get('/session', (req, res) => void res.json(req.session));
  app.post('/session', (req, res) => void res.json(Object.assign(req.session, req.body)));
  app.get('/recent', vip.stepUp({ maxAgeSeconds: 60 }), (_req, res) => void res.json({}));
  app.get('/always', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.json({}));
  const factors = ['local', 'vip'].map((name) => passport.authenticate(name, { session: false }));
  app.post('/api', ...factors, (_req, res) => void res.json({}));
}

describe('a proof', () => {
  it('ends when the app takes the user out of the session by hand', async () => {
    const { browser } = await signedIn(await start({ routes }));

    await browser.post('/session', { passport: {} });

    expect(answer(await browser.password('alice'))).toBe('401 second_factor_required');
  });

  it('counts for nothing in the format of a later release', async () => {
    const { browser } = await signedIn(await start({ routes }));
    const state = JSON.parse((await browser.get('/session')).body[STATE]);

    await browser.post('/session', { [STATE]: JSON.stringify({ ...state, v: state.v + 1 }) });

    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('is no longer recent at the very end of maxAgeSeconds', async () => {
    const { browser } = await signedIn(await start({ routes }));
    passSeconds(60);

    expect(answer(await browser.get('/recent'))).toBe('403 step_up_required');
  });

  it('is not lent to an old session from trustOldSessionsUntil on', async () => {
    const browser = (await start({ routes, trustOldSessionsUntil: inSeconds(60) })).browser();
    await browser.post('/session', { passport: { user: 'alice' } });
    expect(await browser.whoAmI()).toBe('alice');

    passSeconds(60);

    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('a step-up for one request', () => {
  it.each([
    [59, '200'],
    [60, '403 step_up_required'],
  ])('that is used after %i seconds gets %s', async (seconds, expected) => {
    const { browser, token } = await signedIn(await start({ routes }));
    await browser.get('/always');
    await browser.verify(token.code());

    passSeconds(seconds);

    expect(answer(await browser.get('/always'))).toBe(expected);
  });
});

describe('a parked login', () => {
  it('does not lead into the account of somebody who has taken the name since', async () => {
    const owners: Record<string, string> = { alice: 'first' };
    const app = await start({ userId: ({ id }) => owners[id] });
    const token = await app.giveToken('first');
    const browser = await parked(app);

    owners.alice = 'second';

    expect(answer(await browser.verify(token.code()))).toBe('401 no_challenge');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('ends on time in a store that keeps it longer', async () => {
    const { challenges } = memoryStores();
    const swap = challenges.swap.bind(challenges);
    vi.spyOn(challenges, 'swap').mockImplementation((group, changes) =>
      swap(
        group,
        changes.map((change) => ({ ...change, ttlMs: change.ttlMs * 2 })),
      ),
    );
    const app = await start({ challenges });
    const token = await app.giveToken('alice');
    const browser = await parked(app);

    passSeconds(600);

    expect(answer(await browser.verify(token.code()))).toBe('401 no_challenge');
    expect(app.operations()).toEqual([]);
  });

  it('enrolls nothing once it has run out', async () => {
    const app = await start();
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: '+1 202 555 0100' });

    passSeconds(600);

    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('401 no_challenge');
    expect(answer(await browser.post('/vip/enroll/resend'))).toBe('401 no_challenge');
    expect(app.operations()).toEqual(['Register']);
  });
});

describe("the 'vip' strategy", () => {
  it('asks the enrollment policy about the user who is calling', async () => {
    const app = await start({
      routes,
      enrollment: (user) => (user?.id === 'root' ? 'required' : 'optional'),
    });

    expect((await app.browser().post('/api', credentials('alice'))).status).toBe(200);
    expect((await app.browser().post('/api', credentials('root'))).status).toBe(401);
  });
});
