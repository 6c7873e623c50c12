import { setTimeout as sleep } from 'node:timers/promises';
import type { VipClientOptions } from '../src';
import { loadBuild } from './built';
import { limitRow, type Row } from './row';
import { Stage, timed } from './stage';

interface Load {
  vipMs: number;
  perSecond: number;
  seconds: number;
  client?: Partial<VipClientOptions>;
}

/** Parked users send their right codes at a steady rate. Gives the time, from the start, of each one's sign-in. */
async function signInTimes(stage: Stage, { vipMs, perSecond, seconds, client }: Load): Promise<number[]> {
  const app = await stage.startApp({ client: { ...stage.client, ...client } });
  const users = (await stage.addUsers(app, perSecond * seconds)).map((user) => ({
    user,
    browser: app.browser(),
  }));
  for (const { user, browser } of users) await browser.password(user.name);
  await stage.service.ask('delay', vipMs, 'Validate');

  const start = performance.now();
  const results = await Promise.allSettled(
    users.map(async ({ user, browser }, index) => {
      await sleep((index * 1000) / perSecond);
      await browser.verify(user);
      return performance.now() - start;
    }),
  );
  return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
}

async function slowVip(stage: Stage): Promise<Row> {
  const { length } = await signInTimes(stage, { vipMs: 6000, perSecond: 40, seconds: 9 });
  const name = 'signed in, of 40 a second for 9 s, with VIP taking 6 s';
  return { name, ours: length, unit: 'users', goal: 'all 360', met: length === 360 };
}

/** 64 connections of 2 s each carry 32 calls a second. Only sign-ins during the load count, not the queue's tail. */
async function twiceTheCapacity(stage: Stage): Promise<Row> {
  const load = { vipMs: 2000, perSecond: 64, seconds: 20, client: { maxSockets: 64 } };
  const times = await signInTimes(stage, load);
  const ours = times.filter((ms) => ms < load.seconds * 1000 + load.vipMs).length;
  const baseline = 32 * load.seconds;
  const name = 'signed in at twice the capacity, against the capacity';
  return { name, ours, baseline, unit: 'users', goal: '0.9× or more', met: ours >= 0.9 * baseline };
}

async function besideSlowPolls(stage: Stage): Promise<Row> {
  const client = new (loadBuild().VipClient)({ ...stage.client, maxSockets: 64 });
  const tokens = await stage.service.ask('addTokens', 20, 1);
  await stage.service.ask('delay', 8000, 'PollPushStatus');
  await stage.service.ask('delay', 8000, 'PollTxnVerification');
  const poll = { transactionId: 'unanswered' };
  const polls = Array.from({ length: 200 }, () => [
    client.pollPushStatus(poll),
    client.pollTxnVerification(poll),
  ]);
  const ended = Promise.allSettled(polls.flat());
  await sleep(2000);

  const waits: number[] = [];
  for (const {
    credential,
    codes: [code = ''],
  } of tokens)
    waits.push(await timed(() => client.validate({ credential, code })));
  client.close();
  await ended;
  return limitRow('slowest Validate beside 400 polls that take 8 s', Math.max(...waits), 'ms', 1000);
}

/** How many users get in while VIP is slow. */
export async function benchOverload(): Promise<Row[]> {
  // These two mostly wait, so they can share the machine.
  const [slow, beside] = await Promise.all([Stage.run(slowVip), Stage.run(besideSlowPolls)]);
  return [slow, await Stage.run(twiceTheCapacity), beside];
}
