import { createRequire } from 'node:module';
import { join } from 'node:path';

const { RELEASE_FOLDER } = process.env;
if (!RELEASE_FOLDER) throw new Error('These checks need the built release. Run: npm run check:release');

/** The release's repository, built. */
export const RELEASED = RELEASE_FOLDER;
/** The release's apps, with the current build installed in place of the release. */
export const UPGRADED = join(RELEASED, 'upgraded');
export const CURRENT = join(UPGRADED, 'node_modules/passport-symantec-vip');

/** Loads a package as an app does, so only public entry points can be reached. */
export type Build = (name: string) => any;

export const release: Build = createRequire(join(RELEASED, 'package.json'));
export const current: Build = createRequire(join(UPGRADED, 'package.json'));
