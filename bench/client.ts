import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { CURRENT, loadBuild, RELEASE } from './built';
import { compiled } from './child';
import { fixedStringClient, type Login, type Validator } from './fixed-string';
import { compare, race } from './race';
import { raceRow, type Row } from './row';
import { repeat, type Stage } from './stage';

const CALLS_PER_ROUND = 640;
const TOKENS = 500;

/** Goes round many tokens and their codes, so that requests and replies differ. */
async function loginsOf({ service }: Stage): Promise<() => Login> {
  const logins = await service.ask('addStandingCodes', TOKENS);
  let calls = 0;
  return () => logins[calls++ % TOKENS] as Login;
}

function clientOf(stage: Stage, build: string): Validator {
  const client = new (loadBuild(build).VipClient)(stage.client);
  stage.afterwards(() => client.close());
  return client;
}

/** This process's CPU time per call in µs, user and system. Unlike wall time, it leaves out the service. */
async function cpuPerCall(calls: number, atOnce: number, call: (index: number) => unknown): Promise<number> {
  const before = process.cpuUsage();
  await repeat(calls, atOnce, call);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / calls;
}

async function raceClients(atOnce: number): Promise<Row[]> {
  const heats = await race({ heats: 3, warmUpRounds: 8, rounds: 9 }, async (stage) => {
    const nextLogin = await loginsOf(stage);
    function lane(client: Validator): () => Promise<number> {
      const call = (): unknown => client.validate(nextLogin());
      // The first calls open the connections, in case they have idled out, so that no handshake is counted.
      return () => repeat(2 * atOnce, atOnce, call).then(() => cpuPerCall(CALLS_PER_ROUND, atOnce, call));
    }
    const fixed = fixedStringClient(stage.client);
    stage.afterwards(() => fixed.close());
    return {
      ours: lane(clientOf(stage, CURRENT)),
      release: lane(clientOf(stage, RELEASE)),
      fixed: lane(fixed),
    };
  });
  return [
    raceRow(
      `client CPU per Validate, ${atOnce} at once, against a fixed string`,
      compare(heats, 'ours', 'fixed'),
      1.5,
    ),
    raceRow('the same for the last release', compare(heats, 'release', 'fixed')),
  ];
}

/** The client's CPU time per Validate on an open connection, with every check on. */
export const benchClient = async (): Promise<Row[]> => [
  ...(await raceClients(1)),
  ...(await raceClients(32)),
];

/** What a cold start costs: each round is a new process. */
export async function benchFirstCall(): Promise<Row> {
  const heats = await race({ heats: 3, warmUpRounds: 1, rounds: 21 }, async (stage) => {
    const nextLogin = await loginsOf(stage);
    const lane = (build: string) => async (): Promise<number> => {
      const config = JSON.stringify({ build, connection: stage.client, login: nextLogin() });
      const { stdout } = await promisify(execFile)(process.execPath, [compiled('first-call'), config]);
      return Number(stdout) / 1000;
    };
    return { ours: lane(CURRENT), release: lane(RELEASE) };
  });
  const name = 'CPU from require to the first Validate, against the last release';
  return raceRow(name, compare(heats, 'ours', 'release'), 1.1, 'ms');
}

/** A client closes a connection that has been idle for four seconds. */
const IDLE_MS = 4500;
const QUIET_CLIENTS = 50;

/** A site so quiet that each call needs a new connection. Many clients share each pause, and then call one by one. */
export async function benchQuietSite(): Promise<Row> {
  const heats = await race({ heats: 3, warmUpRounds: 1, rounds: 3 }, async (stage) => {
    const nextLogin = await loginsOf(stage);
    async function lane(build: string): Promise<() => Promise<number>> {
      const clients = Array.from({ length: QUIET_CLIENTS }, () => clientOf(stage, build));
      const call = (index: number): unknown => clients[index % QUIET_CLIENTS]?.validate(nextLogin());
      await repeat(20 * QUIET_CLIENTS, 1, call);
      return () => sleep(IDLE_MS).then(() => cpuPerCall(QUIET_CLIENTS, 1, call));
    }
    return { ours: await lane(CURRENT), release: await lane(RELEASE) };
  });
  return raceRow(
    'client CPU per Validate after a pause, against the last release',
    compare(heats, 'ours', 'release'),
  );
}
