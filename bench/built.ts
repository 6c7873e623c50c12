// The package as it is published, and not its source.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Main from '../src';
import type * as Mongo from '../src/mongo';
import type * as Postgres from '../src/postgres';
import type * as Redis from '../src/redis';

export type Build = typeof Main & typeof Redis & typeof Postgres & typeof Mongo;

/** The folders of the two builds that are compared. scripts/bench.mjs builds the last release. */
export const CURRENT = join(__dirname, '..');
export const RELEASE = process.env.RELEASE_FOLDER ?? '';

/** Loads one entry point, such as `/redis`, from the build in `folder`. */
export const requireFrom = (folder: string, entry = ''): unknown =>
  createRequire(join(folder, 'package.json'))(`passport-symantec-vip${entry}`);

export const loadBuild = (folder = CURRENT): Build =>
  Object.assign(
    {},
    ...['', '/redis', '/postgres', '/mongo'].map((entry) => requireFrom(folder, entry)),
  ) as Build;
