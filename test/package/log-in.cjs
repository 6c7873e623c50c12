const assert = require('node:assert/strict');
const request = require('supertest');

/** Logs in through the pages, which takes the views, their assets and the WSDL. */
exports.logIn = async ({ app, vip, simulator }) => {
  const token = simulator.addToken({ state: 'enabled' });
  await vip.admin.addFactor('ann', { type: 'token', credential: token.id });
  const agent = request.agent(app);

  await agent.post('/login').type('form').send({ username: 'ann', password: 'right' }).expect(303);
  await agent.get('/me').expect({});

  const { text } = await agent.get('/vip').accept('html').expect(200);
  await agent.get(/href="(\/vip\/[^"]+\.css[^"]*)"/.exec(text)[1]).expect('Content-Type', /css/);
  const [, _csrf] = /name="_csrf" value="([^"]+)"/.exec(text);
  await agent.post('/vip/verify').type('form').send({ _csrf, code: token.code() }).expect(303);

  await agent.get('/me').expect({ id: 'ann' });
  assert.equal(simulator.calls.at(-1).operation, 'Validate');
  console.log('Signed in.');
};
