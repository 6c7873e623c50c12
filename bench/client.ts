import { fixedString, plainSoap, vipClient, type Contender, type Service } from './client-contenders';
import { median, ratioRow, type Row } from './row';
import { repeat, Stage } from './stage';

const WARM_UP_CALLS = 4000;
const CALLS_PER_ROUND = 640;
const ROUNDS = 9;
const TOKENS = 500;

/** This process's CPU time per call in µs, user and system. Unlike wall time, it leaves out the service. */
async function cpuPerCall(contender: Contender, atOnce: number, calls: number): Promise<number> {
  const before = process.cpuUsage();
  await repeat(calls, atOnce, () => contender.validate());
  const { user, system } = process.cpuUsage(before);
  return (user + system) / calls;
}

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

async function measure(service: Service): Promise<Row[]> {
  const contenders = [vipClient(service), await plainSoap(service), fixedString(service)];
  try {
    for (const contender of contenders) await cpuPerCall(contender, 8, WARM_UP_CALLS);
    const rows: Row[] = [];
    for (const atOnce of [1, 32]) {
      const [ours = NaN, soap = NaN, floor = NaN] = await race(contenders, atOnce);
      const name = `client CPU per Validate, ${atOnce} at once`;
      rows.push(
        ratioRow(`${name}, against plain soap`, ours, soap, 'µs', 0.3),
        ratioRow(`${name}, against a fixed string`, ours, floor, 'µs', 1.5),
      );
    }
    return rows;
  } finally {
    for (const contender of contenders) contender.close();
  }
}

/**
 * The client's CPU time per Validate, with every check on, beside the soap package's and the least that Node can do
 * it in. The calls go round many tokens and codes, and each request and reply has an id of its own.
 */
export function benchClient(): Promise<Row[]> {
  return Stage.run(async ({ service }) =>
    measure({
      clientOptions: await service.ask('clientOptions'),
      logins: await service.ask('addStandingCodes', TOKENS),
    }),
  );
}
