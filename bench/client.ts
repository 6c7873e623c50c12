import { fork } from 'node:child_process';
import { join } from 'node:path';
import { fixedString, plainSoap, vipClient, type Contender } from './client-contenders';
import type { Service } from './client-service';
import type { Row } from './row';

const WARM_UP_CALLS = 4000;
const CALLS_PER_ROUND = 640;
const ROUNDS = 9;

/** This process's CPU time per call in µs, user and system. Unlike wall time, it leaves out the service. */
async function cpuPerCall(contender: Contender, atOnce: number, calls: number): Promise<number> {
  let left = calls;
  const before = process.cpuUsage();
  await Promise.all(
    Array.from({ length: atOnce }, async () => {
      while (left-- > 0) await contender.validate();
    }),
  );
  const { user, system } = process.cpuUsage(before);
  return (user + system) / calls;
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

/** The contenders take turns in short rounds, so that a busy spell on the machine falls on all of them. */
async function race(contenders: Contender[], atOnce: number): Promise<number[]> {
  const lanes = contenders.map((contender) => ({ contender, rounds: [] as number[] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { contender, rounds } of lanes) {
      // Opens the connections, in case they have idled out, so that no handshake is counted.
      await cpuPerCall(contender, atOnce, 2 * atOnce);
      rounds.push(await cpuPerCall(contender, atOnce, CALLS_PER_ROUND));
    }
  }
  return lanes.map(({ rounds }) => median(rounds));
}

function row(name: string, ours: number, baseline: number, atMost: number): Row {
  return { name, ours, baseline, unit: 'µs', goal: `${atMost}× or less`, met: ours <= baseline * atMost };
}

async function measure(service: Service): Promise<Row[]> {
  const contenders = [vipClient(service), await plainSoap(service), fixedString(service)];
  try {
    for (const contender of contenders) await cpuPerCall(contender, 8, WARM_UP_CALLS);
    const rows: Row[] = [];
    for (const atOnce of [1, 32]) {
      const [ours = NaN, soap = NaN, floor = NaN] = await race(contenders, atOnce);
      const name = `client CPU per Validate, ${atOnce} at once`;
      rows.push(
        row(`${name}, against plain soap`, ours, soap, 0.5),
        row(`${name}, against a fixed string`, ours, floor, 2.5),
      );
    }
    return rows;
  } finally {
    for (const contender of contenders) contender.close();
  }
}

/** The client's CPU time per Validate, beside the soap package's and the least that Node can do it in. */
export async function benchClient(): Promise<Row[]> {
  const child = fork(join(__dirname, 'client-service.ts'), { execArgv: ['--import', 'tsx'] });
  try {
    const service = await new Promise<Service>((resolve, reject) => {
      child.once('message', resolve);
      child.once('exit', () => reject(new Error('The service ended before it was ready.')));
    });
    return await measure(service);
  } finally {
    child.kill();
  }
}
