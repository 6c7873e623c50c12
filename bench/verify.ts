import type { Trips } from './round-trips';
import { limitRow, median, type Row } from './row';
import { Stage } from './stage';

const USERS = 7;

/**
 * What a token's right code takes, in a user's first login of the day, which also notes the token's last use.
 * The session store's calls are not counted.
 */
export function benchVerify(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const app = await stage.startApp({ countsTrips: true });
    const counts: (Trips & { vipCalls: number })[] = [];
    for (const user of await stage.addUsers(app, USERS)) {
      const browser = app.browser();
      await browser.password(user.name);
      await Promise.all([app.ask('takeTrips'), stage.service.ask('takeCalls')]);
      await browser.verify(user);
      const trips = (await app.ask('takeTrips')) as Trips;
      counts.push({ ...trips, vipCalls: await stage.service.ask('takeCalls') });
    }
    const typical = (name: keyof Trips | 'vipCalls'): number => median(counts.map((each) => each[name]));
    return [
      limitRow('successful verify, calls to VIP', typical('vipCalls'), 'calls', 1),
      limitRow('successful verify, round trips to our stores', typical('awaited'), 'trips', 4),
      limitRow('successful verify, round trips that nobody waits for', typical('unawaited'), 'trips', 1),
      { name: 'successful verify, all calls to our stores', ours: typical('calls'), unit: 'calls' },
    ];
  });
}
