import { expect, it } from 'vitest';
import type { LoginPolicy } from '../../src';
import { addPasskey, newDevice, passkeys, usePasskey } from '../passkey/support';
import { giveApp, poll, push } from '../push/support';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrollToken } from '../support/steps';

const start = useApps({ frozenClock: true });
const [ASKED, FORBIDDEN] = ['403 step_up_required', '403 forbidden'];

/** Alice has the phone app and a passkey. Her client has passed a step-up by a code, before the policy listed `methods`. */
async function setUp(methods: LoginPolicy['methods']) {
  const rule: LoginPolicy = {};
  const app = await start.withApi({ push: true, passkeys, policy: () => rule });
  const [token, device] = [await giveApp(app), newDevice()];
  const own = await (await app.mobile().signIn('alice', token)).stepUp(token);
  expect(answer(await addPasskey(own, device))).toBe('200');
  rule.methods = methods;
  const fresh = app.mobile();
  await fresh.password('alice');
  return { app, token, device, own, fresh };
}

it('takes nothing but the passkey that it demands, for a login, a step-up or a new factor', async () => {
  const { app, token, device, own, fresh } = await setUp(['passkey']);
  expect(answer(await own.copy().post('/secret'))).toBe(ASKED);
  expect(answer(await enrollToken(fresh, app.sim.addToken()))).toBe('401 second_factor_required');
  expect(answer(await enrollToken(own, app.sim.addToken()))).toBe(ASKED);

  for (const mobile of [fresh, own]) {
    const replies = [
      await mobile.verify(token.code()),
      await mobile.post('/vip/resync', { code: token.code(), nextCode: token.code() }),
      await push(mobile),
    ];
    expect(replies.map(answer)).toEqual([FORBIDDEN, FORBIDDEN, FORBIDDEN]);
    expect(answer(await usePasskey(mobile, device))).toBe('200');
  }
  expect(app.sim.pushes).toEqual([]);
  expect(await fresh.whoAmI()).toBe('alice');
  expect(answer(await enrollToken(own, app.sim.addToken()))).toBe('200');
  expect(answer(await own.post('/secret'))).toBe('200');
});

it("takes a push where it demands one, but neither that app's code nor a passkey", async () => {
  const { app, token, own } = await setUp(['push']);
  expect(answer(await own.post('/secret'))).toBe(ASKED);
  expect(answer(await own.verify(token.code()))).toBe(FORBIDDEN);
  expect(answer(await own.post('/vip/passkey/options'))).toBe(FORBIDDEN);

  await push(own);
  app.sim.pushes[0].approve();
  await poll(own);
  expect(answer(await own.post('/secret'))).toBe('200');
});
