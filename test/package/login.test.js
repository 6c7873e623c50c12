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
  // Jest's Date is not the one that Node's own modules know.
  vip = await createTestVip({ factorTypes: [type], enrollment: new Date(0) });
  const agent = request.agent(createApp(vip));

  await agent.post('/login').type('form').send({ username: 'ann', password: 'right' }).expect(303);
  await vip.pass(agent);

  expect((await agent.get('/me')).body).toEqual({ id: 'ann' });
  expect(await vip.admin.factors('ann')).toMatchObject([{ type }]);
});
