import { setTimeout as sleep } from 'node:timers/promises';
import { ratioRow, type Row } from './row';
import { repeat, Stage, type App } from './stage';

const LOGINS = 100_000;
const WARM_UP_LOGINS = 5000;
const CHALLENGE_LIFE = 600_000;
/** The memory store sweeps every ten seconds. */
const SWEEP_WAIT = 11_000;
const MB = 1e6;

const abandon = (app: App, logins: number, prefix: string): Promise<void> =>
  repeat(logins, 16, (index) => app.browser().password(`${prefix}${index}`));

async function heapAfterExpiry(app: App): Promise<number> {
  await app.ask('moveClock', CHALLENGE_LIFE);
  await sleep(SWEEP_WAIT);
  return app.ask('heapUsed');
}

/**
 * With the memory stores, where every parked login is on the heap. The baseline is read after a warm-up, so that
 * compiled code is in both figures.
 */
export function benchHeap(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    // express-session's own memory store never lets an abandoned session go.
    const app = await stage.startApp({ sessions: 'nowhere' });
    await abandon(app, WARM_UP_LOGINS, 'early');
    const before = await heapAfterExpiry(app);
    await abandon(app, LOGINS, 'user');
    const peak = await app.ask('heapUsed');
    const after = await heapAfterExpiry(app);
    return [
      ratioRow(
        'heap after 100,000 abandoned logins expire, against before',
        after / MB,
        before / MB,
        'MB',
        1.1,
      ),
      { name: 'heap per waiting login in the memory store', ours: (peak - before) / LOGINS, unit: 'bytes' },
    ];
  });
}
