// The service for the client's benchmark, in a process of its own so that its CPU time is not counted.
import { startSimulator } from '../src/simulator';

/** What the benchmark needs to make calls that succeed. */
export interface Service {
  clientOptions: { url: string; certificate: string; key: string; ca: string };
  credential: string;
  code: string;
}

async function serve(): Promise<void> {
  // The simulator takes a time-based code again and again, while its clock stays in that code's step.
  const simulator = await startSimulator({ logSize: 1, assume: { timeCodesWorkOnce: false } });
  const token = simulator.addToken({ state: 'enabled', kind: 'time' });
  const startedAt = simulator.clock.now();
  setInterval(() => simulator.clock.set(startedAt), 1000);

  const service: Service = {
    clientOptions: simulator.clientOptions,
    credential: token.id,
    code: token.code(),
  };
  process.send?.(service);
  process.on('disconnect', () => process.exit());
}

void serve();
