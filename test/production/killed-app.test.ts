import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Browser } from '../support/app';
import { hasRedis } from '../support/redis';
import { answerOf, bothOn, park, startSite, type AppProcess, type Site } from './processes';

type Step = (browser: Browser, app: AppProcess) => Promise<{ status: number; body: any }>;

/** One user's requests to enroll a credential of their own, and to sign in with it. */
interface Way {
  enroll: Step[];
  signIn: Step[];
}

describe.skipIf(!hasRedis)('an app that is killed before any one write of an enrollment', () => {
  let site: Site;
  let survivor: AppProcess;
  let phones = 100;

  // Without the wait between two sends, which a real user would sit out.
  const startApp = () =>
    site.startApp({ ...bothOn({ redis: { port: site.sessions.port } }), limits: { resendSeconds: 0 } });

  beforeAll(async () => {
    site = await startSite();
    survivor = await startApp();
  });
  afterAll(() => site.stop());

  function bySentCode(start: Step, lastCode: (app: AppProcess) => Promise<string | undefined>): Way {
    return {
      enroll: [
        start,
        async (browser, app) => browser.post('/vip/enroll/confirm', { code: await lastCode(app) }),
      ],
      signIn: [
        async (browser) =>
          browser.post('/vip/send', { factor: (await browser.get('/vip')).body.factors[0].id }),
        async (browser, app) => browser.verify(await lastCode(app)),
      ],
    };
  }

  const WAYS: Record<string, (name: string) => Way> = {
    token() {
      const token = site.sim.addToken();
      return {
        enroll: [
          (browser) => browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() }),
        ],
        signIn: [(browser) => browser.verify(token.code())],
      };
    },
    sms() {
      const number = `12025550${phones++}`;
      return bySentCode(
        (browser) => browser.post('/vip/enroll/sms', { phone: `+${number}` }),
        async () => site.sim.inbox.findLast(({ to }) => to === number)?.code,
      );
    },
    email(name) {
      const email = `${name}@example.com`;
      return bySentCode(
        (browser) => browser.post('/vip/enroll/email', { email }),
        (app) => app.ask('mailTo', email),
      );
    },
  };

  async function run(steps: Step[], browser: Browser, app: AppProcess, where: string) {
    for (const step of steps) expect(answerOf(await step(browser, app)), where).toBe('200');
  }

  /** Leaves a new user standing before each write of one request, until the request has no more. */
  async function haltAtEachWrite(app: AppProcess, type: string, request: number) {
    const halted = [];
    for (let write = 1; ; write++) {
      const name = site.newName();
      const way = WAYS[type](name);
      const where = `request ${request + 1}, write ${write}`;
      const browser = await park(app, name);
      await run(way.enroll.slice(0, request), browser, app, where);

      const callsBefore = site.sim.calls.length;
      const halting = Object.assign(browser.copy(), { headers: { 'X-Halt-At': String(write) } });
      const reply = await way.enroll[request](halting, app).catch(() => undefined);
      if (reply) {
        expect(answerOf(reply), where).toBe('200');
        return halted;
      }
      const isAfterYes = site.sim.calls.slice(callsBefore).some(({ reasonCode }) => reasonCode === '0000');
      halted.push({ name, way, where, browser, request, isAfterYes });
    }
  }

  it.each([
    ['token', [0]],
    ['sms', [0, 1]],
    ['email', [0, 1]],
  ])('lets the user finish in another process: %s', async (type, requests) => {
    const victim = await startApp();
    onTestFinished(victim.kill);
    const halted = [];
    for (const request of requests) halted.push(...(await haltAtEachWrite(victim, type, request)));
    await victim.kill();
    expect(new Set(halted.filter((each) => each.isAfterYes).map((each) => each.request))).toEqual(
      new Set(requests),
    );

    const stepsSeen = new Set();
    for (const { name, way, where, browser } of halted) {
      browser.url = survivor.url;
      expect(await browser.whoAmI(), where).toBeUndefined();
      expect(answerOf(await browser.password(name)), where).toBe('401 second_factor_required');
      const { step } = (await browser.get('/vip')).body;
      stepsSeen.add(step);
      await run(step === 'enroll' ? way.enroll : way.signIn, browser, survivor, where);

      expect(await browser.whoAmI(), where).toBe(name);
      expect(await survivor.ask('factors', name), where).toMatchObject([{ type }]);
      await run(way.signIn, await park(survivor, name), survivor, where);
    }
    expect(stepsSeen).toEqual(new Set(['enroll', 'verify']));
  });
});
