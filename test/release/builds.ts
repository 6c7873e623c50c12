import { createRequire } from 'node:module';
import { basename, delimiter, join } from 'node:path';

const { RELEASE_FOLDERS } = process.env;
if (!RELEASE_FOLDERS) throw new Error('These checks need the built releases. Run: npm run check:release');

/** Loads a package as an app does, so only public entry points can be reached. */
export type Build = (name: string) => any;

export interface Release {
  commit: string;
  /**
   * The first release has no passkeys, push, `vip.api`, activity, MySQL or MongoDB.
   * Its data must open in the current build, but it need not read what the current build stores.
   */
  isFirst: boolean;
  /** The release's repository, built. */
  releaseFolder: string;
  /** The release's apps, with the current build installed in place of the release. */
  upgradedFolder: string;
  /** The current build, as it is installed there. */
  currentFolder: string;
  release: Build;
  /** The current build, with the release's versions of Express, Passport and the database drivers. */
  current: Build;
}

/** Oldest first. */
export const RELEASES = RELEASE_FOLDERS.split(delimiter).map((releaseFolder, index): Release => {
  const upgradedFolder = join(releaseFolder, 'upgraded');
  return {
    commit: basename(releaseFolder),
    isFirst: index === 0,
    releaseFolder,
    upgradedFolder,
    currentFolder: join(upgradedFolder, 'node_modules/passport-symantec-vip'),
    release: createRequire(join(releaseFolder, 'package.json')),
    current: createRequire(join(upgradedFolder, 'package.json')),
  };
});

/** For apps in a process of their own. Under Vitest's NODE_ENV, Express would not print the errors that reach it. */
export const APP_ENV = { PATH: process.env.PATH, HOME: process.env.HOME, PORT: '0' };

/** A simulator of the current build. It plays VIP for the releases too. */
export const startSimulator = (): Promise<any> =>
  RELEASES[0].current('passport-symantec-vip/simulator').startSimulator();
