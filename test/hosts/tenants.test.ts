import { RedisStore } from 'connect-redis';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import request from 'supertest';
import { expect, onTestFinished, test } from 'vitest';
import { createVip, VipClient, type Vip } from '../../src';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { startSimulator } from '../../src/simulator';
import { redisServer, throughIoRedis } from '../store/redis-set-up';
import { PASSWORD } from '../support/app';
import { hasRedis } from '../support/redis';
import { catchWarnings } from '../support/warnings';

function passportFor(tenant: string) {
  const passport: any = new Passport();
  passport.use(
    new LocalStrategy((id, password, done) => done(null, password === PASSWORD && { id, tenant })),
  );
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id, tenant }));
  return passport;
}

/** The recipe, with all sessions in one Redis. */
async function startTenants() {
  const sim = await startSimulator();
  const client = new VipClient(sim.clientOptions);
  onTestFinished(() => (client.close(), sim.close()));
  const { client: redis } = throughIoRedis(await redisServer());
  const app = express();
  const vips: Record<string, Vip> = {};

  for (const tenant of ['north', 'south']) {
    const path = `/${tenant}`;
    const prefix = `vip:${tenant}:`;
    const passport = passportFor(tenant);
    const vip = createVip({
      client,
      name: tenant,
      routerUrl: `${path}/vip`,
      loginUrl: `${path}/login`,
      successRedirect: path,
      challenges: new RedisChallengeStore(redis, { prefix }),
      enrollments: new RedisEnrollmentStore(redis, { prefix }),
    });
    vip.protect(passport);

    const store = new RedisStore({ client: redis });
    const area = express.Router();
    area.use(
      session({
        name: `${tenant}.sid`,
        cookie: { path },
        secret: 'test',
        resave: false,
        saveUninitialized: false,
        store,
      }),
    );
    area.use(passport.session());
    area.use('/vip', vip.router);
    area.post(
      '/login',
      express.urlencoded({ extended: false }),
      passport.authenticate('local', { successRedirect: path }),
    );
    area.get('/account', vip.stepUp(), (req, res) => void res.json(req.user));
    app.use(path, area);
    vips[tenant] = vip;
  }

  async function giveToken(tenant: string) {
    const token = sim.addToken({ state: 'enabled' });
    await vips[tenant].admin.addFactor('1001', { type: 'token', credential: token.id });
    return token;
  }
  const agent = request.agent(app);
  const logIn = (tenant: string) =>
    agent.post(`/${tenant}/login`).type('form').send({ username: '1001', password: PASSWORD });
  const verify = (tenant: string, token: { code(): string }) =>
    agent.post(`/${tenant}/vip/verify`).send({ code: token.code() });
  return { app, agent, giveToken, logIn, verify };
}

test.skipIf(!hasRedis)(
  'two tenants each have their own user 1001, both signed in in one browser',
  async () => {
    const warnings = catchWarnings();
    const { agent, giveToken, logIn, verify } = await startTenants();
    const [north, south] = [await giveToken('north'), await giveToken('south')];

    await logIn('north').expect('Location', '/north/vip');
    await verify('north', north).expect(200);
    await agent.get('/south/account').expect('Location', '/south/login');

    await logIn('south').expect('Location', '/south/vip');
    await verify('south', north).expect(422);
    await verify('south', south).expect(200);
    await agent.get('/north/account').expect({ id: '1001', tenant: 'north' });
    await agent.get('/south/account').expect({ id: '1001', tenant: 'south' });
    expect(warnings().filter((message) => !String(message).includes('has no account at all'))).toEqual([]);
  },
);

test.skipIf(!hasRedis)("one tenant's session cookie opens nothing under the other's name", async () => {
  const { app, giveToken, logIn, verify } = await startTenants();
  await logIn('north');
  const response = await verify('north', await giveToken('north'));
  const cookie = response
    .get('Set-Cookie')!
    .find((line) => line.startsWith('north.sid'))!
    .split(';')[0];

  await request(app)
    .get('/south/account')
    .set('Cookie', cookie.replace('north', 'south'))
    .expect('Location', '/south/login');
  await request(app).get('/north/account').set('Cookie', cookie).expect(200);
});
