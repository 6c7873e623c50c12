// A whole app, which enrolls a phone and logs a user in by token, and then ends.
const request = require('supertest');
const { createVip, VipClient } = require('passport-symantec-vip');
const { startSimulator } = require('passport-symantec-vip/simulator');
const { createApp } = require('../../package/app.cjs');
const { logIn } = require('../../package/log-in.cjs');

startSimulator().then(async (simulator) => {
  const client = new VipClient(simulator.clientOptions);
  const vip = createVip({ client });
  const app = createApp(vip);

  const agent = request.agent(app);
  await agent.post('/login').type('form').send({ username: 'bob', password: 'right' }).expect(303);
  await agent.get('/vip/enroll/sms').accept('html').expect(200, /555/);
  await agent.post('/vip/enroll/sms').send({ phone: '+1 202 555 0100' }).expect(200);
  await agent
    .post('/vip/enroll/confirm')
    .send({ code: simulator.inbox.at(-1).code })
    .expect(200);

  await logIn({ app, vip, simulator });
  client.close();
  await simulator.close();
});
