import type { RequestHandler } from 'express';
import { addPasskey, newDevice, passkeys, usePasskey } from '../passkey/support';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { enrollToken, parked } from '../support/steps';

export const [ASKED, FORBIDDEN] = ['403 step_up_required', '403 forbidden'];

export const ok: RequestHandler = (_req, res) => void res.json({ ok: true });

/** An app with passkeys, whose `/admin` stands behind `vip.stepUp(guard)`. */
export const withAdmin = (guard: object, options: AppOptions = {}): AppOptions => ({
  passkeys,
  ...options,
  routes(context) {
    options.routes?.(context);
    context.app.all('/admin', context.vip.stepUp(guard), ok);
  },
});

/** Alice has a token, recovery codes and a passkey. `thief` has signed in with her password and her token. */
export async function withStolenToken(app: TestApp) {
  const [owner, token, device] = [await parked(app), app.sim.addToken(), newDevice()];
  const { recoveryCodes: codes, factor: tokenFactor } = (await enrollToken(owner, token)).body;
  const { factor: passkey } = (await addPasskey(owner, device)).body;
  const thief = await app.browser().signIn('alice', token);
  const passByPasskey = (browser: Browser) => usePasskey(browser, device);
  return { owner, thief, token, tokenId: tokenFactor.id, passkeyId: passkey.id, codes, passByPasskey };
}
