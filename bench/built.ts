// The package as it is published. tsx wraps each function and export of the source, which would be measured too.
import { createRequire } from 'node:module';
import type * as Main from '../src';
import type * as Mongo from '../src/mongo';
import type * as Postgres from '../src/postgres';
import type * as Redis from '../src/redis';

const load = createRequire(__filename);

export const built = {
  ...(load('passport-symantec-vip') as typeof Main),
  ...(load('passport-symantec-vip/redis') as typeof Redis),
  ...(load('passport-symantec-vip/postgres') as typeof Postgres),
  ...(load('passport-symantec-vip/mongo') as typeof Mongo),
};
