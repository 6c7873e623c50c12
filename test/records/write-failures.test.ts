import type { Response } from 'supertest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Browser } from '../support/app';
import { keepConnectionsTo } from '../support/connections';
import { textOf } from '../support/forms';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';
import { inThisRun } from '../support/repetitions';
import { withTotp } from '../totp/authenticator';
import { Fault, FAULT_KINDS, faultyStores } from './write-faults';
import {
  codesIn,
  formToken,
  optionsForRoutes,
  ROUTES,
  send,
  TOTP_ROUTES,
  type Prepared,
  type Stage,
} from './writing-routes';

const start = useApps({ frozenClock: true });

/** Two processes on the same stores. Only the first ever meets a fault. */
async function startBoth(more: object) {
  const { options: stores, headerFor } = faultyStores();
  const options = optionsForRoutes({ ...stores, ...more });
  const [faulty, healthy] = [await start(options), await start(options)];
  onTestFinished(keepConnectionsTo(healthy.url));
  return { faulty, healthy, headerFor };
}

/** The help desk's redirects are relative. */
async function follow(browser: Browser, reply: Response): Promise<Response> {
  if (!reply.headers.location) return reply;
  const { pathname, search } = new URL(reply.headers.location, reply.request.url);
  return follow(browser, await browser.page(pathname + search));
}

/** What the user takes from a reply: it worked, the service is out, or something else, which is given in full. */
function meaningOf(reply: Response, { successError }: Prepared) {
  if (reply.status === 503 || /unavailable|store (has )?failed/i.test(textOf(reply))) return 'outage';
  const isRefusal = !reply.ok || reply.text.includes('role="alert"');
  const isSuccess = !isRefusal || (successError !== undefined && reply.body.error === successError);
  return isSuccess ? 'success' : `${reply.status} ${textOf(reply)}`;
}

async function works({ app, user }: Stage, code: string) {
  return (await (await parked(app, user)).post('/vip/recover', { code })).ok;
}

async function checkRecoveryCodes(
  stage: Stage,
  prepared: Prepared,
  { shown, isSaved, isDone }: { shown: string[]; isSaved: boolean; isDone: boolean },
) {
  const { codes = [], path, removesAll } = prepared;
  const counted = async () => (await stage.app.vip.admin.inspect(stage.user)).recoveryCodesLeft;
  if (removesAll && isDone) return expect(await counted(), 'codes of a user with no factor').toBe(0);

  if (path === '/vip/recover') {
    // A code whose fate was unknown is given back once the store is.
    await vi.waitFor(async () => expect(await counted(), 'codes left').toBe(isDone ? 9 : 10), 10_000);
    expect(await works(stage, codes[0]), 'the typed code still works').toBe(!isDone);
  } else if (shown.length > 0) {
    expect(await works(stage, shown[0]), 'a code that was shown works').toBe(true);
    if (!isSaved) return;
    await vi.waitFor(async () => expect(await counted(), 'new codes left').toBe(9), 10_000);
    if (codes.length > 0) expect(await works(stage, codes[0]), 'a replaced code works').toBe(false);
  } else {
    expect(await counted(), 'codes counted').toBe(codes.length);
    if (codes.length > 0) expect(await works(stage, codes[0]), 'an old code works').toBe(true);
  }
}

/** The password alone neither signs in nor enrolls for a user who has a factor. */
async function checkNoWayIn({ app, user }: Stage) {
  const hasFactor = (await app.vip.admin.factors(user)).length > 0;
  const stranger = await parked(app, user);
  expect(await stranger.whoAmI()).toBeUndefined();
  expect((await stranger.get('/vip')).body.step).toBe(hasFactor ? 'verify' : 'enroll');
}

const FORMATS = inThisRun(['JSON'] as const, ['form'] as const);

const CASES = Object.entries({ ...ROUTES, ...TOTP_ROUTES }).flatMap(([name, route]) =>
  (route.only ? [route.only] : FORMATS).map((format) => ({ name, format, route })),
);

describe('whichever write fails, nobody gets in, no recovery code is lost, and the reply is true', () => {
  it.each(CASES)('$name as $format', { timeout: 120_000 }, async ({ name, route, format }) => {
    const { faulty, healthy, headerFor } = await startBoth(name in TOTP_ROUTES ? withTotp : {});
    let serial = 0;

    async function run(fault: Fault) {
      const stage = { app: healthy, user: `user${++serial}`, number: String(12025551000 + serial) };
      const prepared = await route.prepare(stage);
      const { browser } = prepared;
      const sender = Object.assign(browser.copy(faulty.url), { headers: headerFor(fault) });
      const sent = send(sender, prepared, format, await formToken(healthy, browser));
      const reply = await Promise.race([sent, fault.died]);
      const writes = [...fault.writes];
      fault.end();

      // A process that has died sends nothing, not even a cookie.
      if (reply) browser.cookies = sender.cookies;
      else sent.catch(() => undefined);
      const page = reply && (await follow(browser, reply));
      const shown = prepared.shown ?? (page ? codesIn(page) : []);
      const isDone = await prepared.isDone(shown);

      // A login page after a failed form says no more than that the user must start again.
      const isStartOver =
        page !== reply && page?.request.url.endsWith('/login') && prepared.path !== '/vip/cancel';
      const meaning = page && (isStartOver ? 'outage' : meaningOf(page, prepared));
      if (meaning) expect(fault.kind ? ['success', 'outage'] : ['success']).toContain(meaning);
      if (meaning === 'success') expect(isDone, 'done, as the reply says').toBe(true);
      if (meaning === 'outage' && fault.kind === 'fails' && !route.hasSteps)
        expect(isDone, 'done, though the reply says not').toBe(false);

      const isSaved = meaning === 'success' && (format === 'JSON' || prepared.shown !== undefined);
      await checkRecoveryCodes(stage, prepared, { shown, isSaved, isDone });
      await checkNoWayIn(stage);
      return writes;
    }

    const writes = await run(new Fault());
    expect(writes).not.toEqual([]);
    for (const [index, write] of writes.entries()) {
      for (const kind of FAULT_KINDS) {
        await run(new Fault(kind, index + 1)).catch((error: Error) => {
          error.message = `When write ${index + 1} (${write}) of [${writes.join(', ')}] ${kind}: ${error.message}`;
          throw error;
        });
      }
    }
  });

  it('has a row for every POST route of the router', async () => {
    const { vip } = await start();
    const layers: any[] = (vip.router as any).stack;
    const posts = layers.filter(({ route }) => route?.methods.post).map(({ route }) => route.path);

    expect(posts).toContain('/verify');
    expect(Object.keys(ROUTES)).toEqual(expect.arrayContaining(posts));
  });
});
