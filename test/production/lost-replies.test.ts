import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  answerOf,
  bothOn,
  callsFor,
  expectLogin,
  park,
  SERVERS,
  startSite,
  untilHealthy,
  type AppProcess,
  type Site,
} from './processes';

const hexLiteralsIn = (sql: string) =>
  [...sql.matchAll(/X'(\w+)'/g)].map(([, hex]) => Buffer.from(hex, 'hex')).join();

/** Passes everything on, but for the reply to one chosen request, in whose place it cuts the connection. */
async function startProxy(port: number) {
  let wanted: { pattern: RegExp; onLost: () => void } | undefined;
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: '127.0.0.1', port, noDelay: true });
    const cut = () => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) socket.on('error', cut).on('close', cut);
    let doomed: typeof wanted;
    let doomedAtCommit: typeof wanted;

    client.on('data', (data) => {
      const text = data.toString('latin1');
      if (wanted?.pattern.test(text)) [doomed, wanted] = [wanted, undefined];
      // The MySQL stores send values in hexadecimal, and their write is made by the COMMIT that follows.
      if (wanted?.pattern.test(hexLiteralsIn(text))) [doomedAtCommit, wanted] = [wanted, undefined];
      if (text.endsWith('COMMIT')) doomed ??= doomedAtCommit;
      server.write(data);
    });
    server.on('data', (data) => {
      if (!doomed) return void client.write(data);
      cut();
      doomed.onLost();
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (listener.address() as AddressInfo).port,
    loseReplyTo: (pattern: RegExp) => new Promise<void>((onLost) => (wanted = { pattern, onLost })),
    stop: async () => void listener.close(),
  };
}

/** Each write, by something that no request before it holds. */
const WRITES = {
  challenge: /purpose/,
  attempt: /tokenIds/,
  usedCode: /mark\\?"/,
  owner: /claims/,
  account: /recoveryHashes/,
};

describe.each(SERVERS)(
  'when $name makes a write and its reply is lost',
  ({ name, isInstalled, start, at }) => {
    if (!isInstalled) return void it.skip('needs the server');
    let site: Site;
    let proxy: Awaited<ReturnType<typeof startProxy>>;
    let app: AppProcess;

    beforeAll(async () => {
      site = await startSite();
      proxy = await site.add(startProxy((await site.add(start())).port));
      app = await site.startApp(bothOn(at(proxy.port)));
      // Redis now has every script, so that no lost reply is a mere NOSCRIPT.
      await expectLogin(app, await site.newUser(app));
    });
    afterAll(() => site.stop());

    /** ioredis sends the write again and gets its receipt, so there the request may also go through. */
    async function failsOn(write: RegExp, usual: string, request: () => Promise<any>) {
      const lost = proxy.loseReplyTo(write);
      const answer = answerOf(await request());
      await lost;
      expect(name === 'Redis' ? [usual, '503 unavailable'] : ['503 unavailable']).toContain(answer);
      await untilHealthy(app);
      return answer !== usual;
    }

    it('a login that was being parked can be made again', async () => {
      const user = await site.newUser(app);
      const browser = app.browser();
      await failsOn(WRITES.challenge, '401 second_factor_required', () => browser.password(user.name));
      expect(await browser.whoAmI()).toBeUndefined();
      await expectLogin(app, user);
    });

    it('a code that VIP has not seen yet works when it is sent again', async () => {
      const { name, token } = await site.newUser(app);
      const browser = await park(app, name);
      const code = token.code();
      if (await failsOn(WRITES.attempt, '200', () => browser.verify(code))) {
        expect(await browser.whoAmI()).toBeUndefined();
        expect(answerOf(await browser.verify(code))).toBe('200');
      }
      expect(await browser.whoAmI()).toBe(name);
      expect(callsFor(site.sim, token)).toEqual(['Validate']);
    });

    it('a code that VIP has accepted is spent, and the next one works', async () => {
      const user = await site.newUser(app);
      const browser = await park(app, user.name);
      const hasFailed = await failsOn(WRITES.usedCode, '200', () => browser.verify(user.token.code()));
      expect(await browser.whoAmI()).toBe(hasFailed ? undefined : user.name);
      expect(callsFor(site.sim, user.token)).toEqual(['Validate']);
      await expectLogin(app, user);
    });

    it.each(['owner', 'account'] as const)('an enrollment survives it on the %s record', async (record) => {
      const user = { name: site.newName(), token: site.sim.addToken() };
      const browser = await park(app, user.name);
      const enroll = () =>
        browser.post('/vip/enroll/token', { credentialId: user.token.id, code: user.token.code() });

      if (await failsOn(WRITES[record], '200', enroll)) {
        expect(await browser.whoAmI()).toBeUndefined();
        const { step } = (await browser.get('/vip')).body;
        expect(step).toBe(record === 'owner' ? 'enroll' : 'verify');
        expect(answerOf(await (step === 'enroll' ? enroll() : browser.verify(user.token.code())))).toBe(
          '200',
        );
      }
      expect(await app.ask('factors', user.name)).toHaveLength(1);
      await expectLogin(app, user);
    });
  },
);
