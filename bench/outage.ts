import type { TestServer } from '../test/support/server-process';
import { limitRow, type Row } from './row';
import { SERVERS, Stage, timed, untilHealthy, type App, type ServerKind } from './stage';

const USERS = 20;

/** The longest wait for a 503, of passwords, codes and signed-in requests that come all at once. */
async function slowestRefusal(stage: Stage, app: App, strike: () => unknown): Promise<number> {
  const requests: (() => Promise<void>)[] = [];
  for (const user of await stage.addUsers(app, USERS, 2)) {
    const [signedIn, parked] = [await app.browser().signIn(user), app.browser()];
    await parked.password(user.name);
    requests.push(
      () => app.browser().password(user.name, 503),
      () => parked.verify(user, 503),
      () => signedIn.send('/me', 503),
    );
  }
  await strike();
  return Math.max(...(await Promise.all(requests.map(timed))));
}

async function measure(stage: Stage, kind: ServerKind): Promise<Row[]> {
  const server: TestServer = await stage.startServer(kind);
  const app = await stage.startApp({ stores: server.url, limits: { revocationSeconds: 0 } });
  const frozen = await slowestRefusal(stage, app, () => server.freeze());
  server.thaw();
  await untilHealthy(app);
  const killed = await slowestRefusal(stage, app, () => server.kill());
  return [
    limitRow(`slowest 503 with ${kind.name} frozen`, frozen, 'ms', 3000),
    limitRow(`slowest 503 with ${kind.name} killed`, killed, 'ms', 3000),
  ];
}

/** How long users wait to be told that a store is down: frozen with SIGSTOP, or killed. Sessions are in memory. */
export async function benchOutage(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const kind of SERVERS) rows.push(...(await Stage.run((stage) => measure(stage, kind))));
  return rows;
}
