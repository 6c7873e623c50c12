import { test as plainTest, vi, type TestAPI } from 'vitest';
import type { App } from '../app';
import type { Browser } from '../browser';

/** Two apps on the same stores: a release and the current build, in either order. */
export interface Pair {
  /** Where a case begins. */
  writer: App;
  /** Where it goes on. */
  reader: App;
  /** Where `loginCases` check what the reader has stored: on the writer if it still runs, and otherwise on the reader. */
  peer: App;
  simulator: any;
  /** The session store of both. */
  sessions: any;
}

/** data.check.ts puts the pair into each test's context. The tests share it, so each needs a user of its own. */
export const test = plainTest as unknown as TestAPI<Pair>;

export const userOf = async (browser: Browser) => (await browser.get('/')).id;

export const passSeconds = (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);
