const { createTestVip } = require('passport-symantec-vip/testing');
const request = require('supertest');
const { createApp } = require('./app.cjs');
const { logIn } = require('./log-in.cjs');

jest.setTimeout(60_000);

let vip;
afterEach(() => vip.close());

test('a user logs in through the pages', async () => {
  vip = await createTestVip();

  await logIn({ app: createApp(vip), vip, simulator: vip.simulator });
});

test.each(['token', 'sms'])('pass() enrolls a factor of type %s', async (type) => {
  vip = await createTestVip({ factorTypes: [type] });
  const agent = request.agent(createApp(vip));

  await agent.post('/login').type('form').send({ username: 'ann', password: 'right' }).expect(303);
  await vip.pass(agent);

  expect((await agent.get('/me')).body).toEqual({ id: 'ann' });
  expect(await vip.admin.factors('ann')).toMatchObject([{ type }]);
});

// Under Jest, an error from Node's own modules is no instance of the Error that the package sees.
test('a broken connection to VIP is a 503', async () => {
  vip = await createTestVip();
  await vip.admin.addFactor('ann', { type: 'token', credential: vip.simulator.addToken().id });
  const agent = request.agent(createApp(vip));
  await agent.post('/login').type('form').send({ username: 'ann', password: 'right' });
  vip.simulator.fail('reset');

  const response = await agent.post('/vip/verify').send({ code: '123456' });

  expect([response.status, response.body.error]).toEqual([503, 'unavailable']);
});
