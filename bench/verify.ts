import { limitRow, median, type Row } from './row';
import { Stage } from './stage';

/** The calls that a right code takes, as a median of twenty users. */
export function benchVerify(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const app = await stage.startApp();
    const vipCalls: number[] = [];
    const storeCalls: number[] = [];
    for (const user of await stage.addUsers(app, 20)) {
      const browser = app.browser();
      await browser.password(user.name);
      await stage.service.ask('takeCalls');
      const before = await app.ask('storeCalls');
      await browser.verify(user);
      storeCalls.push((await app.ask('storeCalls')) - before);
      vipCalls.push(await stage.service.ask('takeCalls'));
    }
    return [
      limitRow('successful verify, calls to VIP', median(vipCalls), 'calls', 1),
      limitRow('successful verify, calls to our stores', median(storeCalls), 'calls', 6),
    ];
  });
}
