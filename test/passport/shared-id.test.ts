import { describe, expect, it } from 'vitest';
import type { AppOptions } from '../support/app';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';

const start = useApps();

const CUSTOMER = { id: 1, kind: 'customer', name: 'carl' };
const ADMIN = { id: 1, kind: 'admin', name: 'ada' };
const WAYS = ['authenticate', 'req.logIn', 'vip.logIn', 'skip'];

interface SetUp extends AppOptions {
  serialize?: (user: any) => unknown;
  find?: (stored: any, users: any[]) => unknown;
}

/** Customer 1 is parked. `logIn(way, name)` stands for a right password. */
async function twoTables({
  serialize = (user) => user.name,
  find = (name, users) => users.find((user) => user.name === name) ?? false,
  ...options
}: SetUp = {}) {
  const users = [{ ...CUSTOMER }, { ...ADMIN }];
  const app = await start({
    ...options,
    routes({ app, passport, vip }) {
      const userOf = (req) => users.find(({ name }) => name === req.body.name)!;
      passport._serializers = [(user, done) => done(null, serialize(user))];
      passport._deserializers = [(stored, done) => done(null, find(stored, users))];
      passport.use('name', {
        authenticate(this: any, req) {
          this.success(userOf(req));
        },
      });
      const reply = (req, res) => void res.json(req.user);
      app.post('/authenticate', passport.authenticate('name'), reply);
      app.post('/skip', passport.authenticate('name', { secondFactor: 'skip' }), reply);
      app.post('/sessionless', passport.authenticate('name', { session: false }), vip.stepUp(), reply);
      app.post('/req.logIn', (req, _res, next) => req.logIn(userOf(req), next), reply);
      app.post(
        '/vip.logIn',
        (req, _res, next) => void vip.logIn(req, userOf(req)).then(() => next(), next),
        reply,
      );
      app.post('/rename', (req, _res, next) => req.logIn(Object.assign(users[0], req.body), next), reply);
      app.get('/user', reply);
    },
  });
  const token = await app.giveToken(String(options.userId?.(CUSTOMER) ?? 1));
  const browser = app.browser();
  const logIn = (way: string, name: string) => browser.post(`/${way}`, { name });
  await logIn('authenticate', 'carl');
  return {
    logIn,
    pass: () => browser.verify(token.code()),
    name: async () => (await browser.get('/user')).body.name,
  };
}

describe('two users with one id', () => {
  it.each([...WAYS, 'sessionless'])('get an error that names userId from %s', async (way) => {
    const { pass, logIn, name } = await twoTables();
    await pass();
    expect((await logIn(way, 'ada')).body.crashed).toMatch(/option userId/);
    expect(await name()).toBe('carl');
    expect(answer(await logIn(way, 'carl'))).toBe('200');
  });

  it('get it while the first is parked', async () => {
    const { logIn } = await twoTables();
    expect((await logIn('authenticate', 'ada')).body.crashed).toMatch(/option userId/);
    expect(answer(await logIn('authenticate', 'carl'))).toBe('401 second_factor_required');
  });

  it('get it if they are serialized as numbers', async () => {
    const { pass, logIn } = await twoTables({
      serialize: (user) => (user.kind === 'admin' ? 1 : 0),
      find: (index, users) => users[index],
    });
    await pass();
    expect((await logIn('authenticate', 'ada')).body.crashed).toMatch(/option userId/);
  });

  it('are two users under a userId that holds their kind', async () => {
    const { pass, logIn } = await twoTables({ userId: (user) => `${user.kind}:${user.id}` });
    await pass();
    expect(answer(await logIn('authenticate', 'ada'))).toBe('401 second_factor_required');
  });
});

describe('a user who is renamed stays signed in', () => {
  const byName = (name, users) => users.find((user) => user.name === name);
  const cases: Record<string, SetUp> = {
    'the old name is gone': {},
    'the old name is an error': {
      find(name, users) {
        if (!byName(name, users)) throw new Error('No such user');
        return byName(name, users);
      },
    },
    'the old name still leads to them': { find: (_name, users) => users[0] },
    'the old name has passed to somebody else': {
      find: (name, users) => byName(name, users) ?? { id: 2, name },
    },
    'the session holds the whole profile': { serialize: (user) => ({ ...user }), find: (user) => user },
    'the session holds an ObjectId': {
      serialize: () => ({ toJSON: () => 'abc' }),
      find: (_id, users) => users[0],
    },
  };

  it.each(Object.keys(cases))('if %s', async (kind) => {
    const { pass, logIn, name } = await twoTables(cases[kind]);
    await pass();
    expect(answer(await logIn('rename', 'carla'))).toBe('200');
    expect(await name()).toBe('carla');
  });
});
