// An app in which one user signs in by push, and another by passkey.
const request = require('supertest');
const { createTestAuthenticator, createTestVip } = require('passport-symantec-vip/testing');
const { createApp } = require('../../package/app.cjs');

const origin = 'https://bank.example';

createTestVip({ push: true, passkeys: { origin } }).then(async (vip) => {
  const app = createApp(vip);
  async function afterPassword(username) {
    const agent = request.agent(app);
    await agent.post('/login').type('form').send({ username, password: 'right' }).expect(303);
    return agent;
  }
  async function usePasskey(agent, route, answer) {
    const { body } = await agent.post(`${route}/options`).send({}).expect(200);
    await agent
      .post(route)
      .send({ response: answer(body.options) })
      .expect(200);
  }

  const token = vip.simulator.addToken({ state: 'enabled' });
  await vip.admin.addFactor('ann', { type: 'token', credential: token.id });
  const ann = await afterPassword('ann');
  const { body } = await ann.post('/vip/push').send({}).expect(200);
  vip.simulator.pushes[0].approve(body.number);
  while ((await ann.get('/vip/push').accept('json').expect(200)).body.state === 'waiting');

  const device = createTestAuthenticator({ origin });
  await usePasskey(await afterPassword('bob'), '/vip/enroll/passkey', (options) => device.create(options));
  const bob = await afterPassword('bob');
  await bob.get('/vip/assets/webauthn.js').expect(200);
  await usePasskey(bob, '/vip/passkey', (options) => device.get(options));

  for (const agent of [ann, bob]) console.log((await agent.get('/me')).body.id);
  await vip.close();
});
