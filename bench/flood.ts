// Somebody who has a user's password repeats the login from 200 clients. Meanwhile that user, and others, sign in.
// The baseline is the same load spread over 200 users. A refused sign-in is tried again, and its time runs on.
import { setTimeout as sleep } from 'node:timers/promises';
import { hasMongo, startMongo } from '../test/support/mongo';
import { limitRow, median, ratioRow, type Row } from './row';
import { type App, Stage, timed, type User } from './stage';

const CLIENTS = 200;
const ROUNDS = 3;
const SIGN_INS = 2;
const MAX_TRIES = 3;
const WARM_UP_MS = 1500;

type Load = 'oneUser' | 'spread';

class Tally {
  readonly owner: number[] = [];
  readonly bystander: number[] = [];
  refused = 0;

  async signIn(app: App, who: 'owner' | 'bystander', user: User): Promise<void> {
    const ms = await timed(async () => {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        if (
          await app
            .browser()
            .signIn(user)
            .catch(() => false)
        )
          return;
        this.refused++;
      }
    });
    this[who].push(ms);
  }
}

async function underLoad(apps: App[], names: string[], work: () => Promise<void>): Promise<void> {
  const over = new AbortController();
  const clients = names.map(async (name, index) => {
    const app = apps[index % apps.length];
    while (app && !over.signal.aborted)
      await app
        .browser()
        .password(name)
        .catch(() => undefined);
  });
  await sleep(WARM_UP_MS);
  await work();
  over.abort();
  await Promise.all(clients);
}

async function measure(stage: Stage, processes: number): Promise<Row[]> {
  const { url } = await stage.startServer({ name: 'MongoDB', start: startMongo });
  const app = await stage.startApp({ stores: url });
  const apps = [app];
  while (apps.length < processes) apps.push(await stage.startApp({ stores: url }));
  const crowd = await stage.addUsers(app, CLIENTS);
  const tallies: Record<Load, Tally> = { oneUser: new Tally(), spread: new Tally() };

  for (let round = 0; round < ROUNDS; round++) {
    for (const load of round % 2 ? (['oneUser', 'spread'] as const) : (['spread', 'oneUser'] as const)) {
      const [owner, bystander] = (await stage.addUsers(app, 2, SIGN_INS * MAX_TRIES)) as [User, User];
      const names = crowd.map(({ name }) => (load === 'oneUser' ? owner.name : name));
      const tally = tallies[load];
      await underLoad(apps, names, async () => {
        for (let count = 0; count < SIGN_INS; count++)
          await Promise.all([tally.signIn(app, 'owner', owner), tally.signIn(app, 'bystander', bystander)]);
      });
    }
  }

  const { oneUser, spread } = tallies;
  const where = `MongoDB, ${processes} app ${processes === 1 ? 'process' : 'processes'}`;
  return [
    ...(['owner', 'bystander'] as const).map((who) =>
      ratioRow(
        `${who}'s login in a flood, against spread load (${where})`,
        median(oneUser[who]),
        median(spread[who]),
        'ms',
        2,
      ),
    ),
    // Refusals in the baseline mean that the machine cannot carry the load, so the ratios say little.
    {
      ...limitRow(`their logins refused (${where})`, oneUser.refused, 'logins', 0),
      baseline: spread.refused,
    },
  ];
}

export async function benchFlood(): Promise<Row[]> {
  if (!hasMongo) return [];
  return [
    ...(await Stage.run((stage) => measure(stage, 1))),
    ...(await Stage.run((stage) => measure(stage, 2))),
  ];
}
