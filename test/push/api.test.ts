import { describe, expect, it, vi } from 'vitest';
import { giveApp, poll, push } from './support';
import { grant } from '../support/api';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';

const start = useApps({ frozenClock: true });

async function approved() {
  const onLogin = vi.fn(grant);
  const options = { ...memoryStores(), push: true, api: { onLogin } };
  const [app, second] = [await start.withApi(options), await start.withApi(options)];
  await giveApp(app);
  const mobile = app.mobile();
  await mobile.password('alice');
  await push(mobile);
  expect((await poll(mobile)).body.state).toBe('waiting');
  app.sim.pushes[0].approve();
  return { app, second, onLogin, mobile };
}

describe('the poll that completes a challenge', () => {
  it('gets the same reply for ten seconds, in any process', async () => {
    const { app, second, onLogin, mobile } = await approved();
    const { body } = await poll(mobile);
    expect(body).toEqual({ bearer: expect.any(String) });

    passSeconds(9.9);
    for (const { url } of [app, second]) expect((await mobile.copy(url).get('/vip/push')).body).toEqual(body);
    passSeconds(0.2);
    expect(answer(await mobile.get('/vip/push'))).toBe('401 no_challenge');
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it('gets nothing once the user is revoked', async () => {
    const { app, mobile } = await approved();
    expect(answer(await poll(mobile))).toBe('200');
    await app.vip.admin.revokeSessions('alice');
    expect(answer(await poll(mobile))).toBe('401 no_challenge');
  });

  it('is answered again after a step-up too', async () => {
    const { app, mobile } = await approved();
    await poll(mobile);
    await mobile.post('/secret');
    await push(mobile);
    app.sim.pushes[0].approve();

    for (let count = 0; count < 2; count++) expect((await poll(mobile)).body).toEqual({ ok: true });
    expect(answer(await mobile.post('/secret'))).toBe('200');
  });
});
