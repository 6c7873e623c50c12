import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { limitRow, type Row } from './row';
import { Stage } from './stage';

const SCRIPT = join(__dirname, '../test/hosts/built/loaded-modules.cjs');

/** What `require` and `createVip` leave in `require.cache` of a new process, with push and passkeys off. */
export function benchLoading(): Promise<Row> {
  return Stage.run(({ client }) => {
    const output = execFileSync(process.execPath, [SCRIPT, JSON.stringify({ client })], { encoding: 'utf8' });
    const { length } = JSON.parse(output) as string[];
    return Promise.resolve(limitRow('modules of push and passkeys loaded while off', length, 'modules', 0));
  });
}
