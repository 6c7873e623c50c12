import { hasMongo, startMongo } from '../support/mongo';
import { hasMysql, startMysql } from '../support/mysql';
import { hasPostgres, startPostgres } from '../support/postgres';
import { hasRedis, startRedis } from '../support/redis';
import type { TestServer } from '../support/server-process';
import type { Build } from './builds';

export interface Database {
  name: string;
  /** The package's entry point for it. */
  entry: string;
  /** What the names of its two store classes start with. */
  classPrefix: string;
  isInFirstRelease: boolean;
  isInstalled: boolean;
  start(): Promise<TestServer>;
  /** Gives what the stores take, made by the driver that `build` has. */
  connect(build: Build, url: string): any;
  disconnect(client: any): Promise<unknown>;
}

export const REDIS: Database = {
  name: 'Redis',
  entry: 'redis',
  classPrefix: 'Redis',
  isInFirstRelease: true,
  isInstalled: hasRedis,
  start: startRedis,
  connect: (build, url) => new (build('ioredis').Redis)(url),
  disconnect: (redis) => redis.quit(),
};

export const DATABASES: Database[] = [
  REDIS,
  {
    name: 'PostgreSQL',
    entry: 'postgres',
    classPrefix: 'Postgres',
    isInFirstRelease: true,
    isInstalled: hasPostgres,
    start: startPostgres,
    connect: (build, url) => new (build('pg').Pool)({ connectionString: url }),
    disconnect: (pool) => pool.end(),
  },
  {
    name: 'MySQL',
    entry: 'mysql',
    classPrefix: 'Mysql',
    isInFirstRelease: false,
    isInstalled: hasMysql,
    start: startMysql,
    connect: (build, url) => build('mysql2/promise').createPool(url),
    disconnect: (pool) => pool.end(),
  },
  {
    name: 'MongoDB',
    entry: 'mongo',
    classPrefix: 'Mongo',
    isInFirstRelease: false,
    isInstalled: hasMongo,
    start: startMongo,
    connect: (build, url) => new (build('mongodb').MongoClient)(url),
    disconnect: (client) => client.close(),
  },
];

/** The two stores of `build` on that database. */
export function storesOn({ entry, classPrefix }: Database, build: Build, client: unknown, prefix: string) {
  const classes = build(`passport-symantec-vip/${entry}`);
  return {
    challenges: new classes[`${classPrefix}ChallengeStore`](client, { prefix }),
    enrollments: new classes[`${classPrefix}EnrollmentStore`](client, { prefix }),
  };
}
