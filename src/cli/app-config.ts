import { Console } from 'node:console';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Admin } from '../flow/admin/public-types';

/** Time for the app's event listeners to finish before the process exits. */
const GRACE_MS = 300;

export const CONFIG_HELP = `  --config MODULE   a CommonJS or ES module that exports what createVip gave, or a promise of it:
                    as its default, as module.exports, or as "vip"`;

const flushed = (stream: NodeJS.WriteStream): Promise<unknown> =>
  new Promise((done) => stream.write('', done));

/** The module's connections would keep the process alive, and we have no way to close them. */
function exitSoon(): void {
  const exit = (): void => {
    void Promise.all([flushed(process.stdout), flushed(process.stderr)]).then(() => process.exit());
  };
  setTimeout(exit, GRACE_MS).unref();
}

function locate(name: string): string {
  const path = resolve(name);
  try {
    return createRequire(__filename).resolve(path);
  } catch (cause) {
    const fault = existsSync(path) ? 'is not a module' : 'does not exist';
    throw new Error(`--config: ${path} ${fault}.`, { cause });
  }
}

/** A CommonJS module's exports are the `default` of its namespace, so the instance may be two levels down. */
async function findAdmin(exported: unknown, depth = 2): Promise<Admin | undefined> {
  const found = Object(await exported) as { admin?: Partial<Admin>; vip?: unknown; default?: unknown };
  if (found.admin?.transfer) return found.admin as Admin;
  if (depth === 0) return undefined;
  return (await findAdmin(found.vip, depth - 1)) ?? findAdmin(found.default, depth - 1);
}

async function loadAdmin(name: string): Promise<Admin> {
  const url = pathToFileURL(locate(name)).href;
  const admin = await findAdmin(import(url)).catch((cause: unknown) => {
    const advice = /\.[cm]?ts$/.test(url) ? '\nFor TypeScript, set NODE_OPTIONS="--import tsx".' : '';
    throw new Error(`--config: ${name} failed to load. ${String(cause)}${advice}`, { cause });
  });
  if (admin) return admin;
  throw new Error(
    `--config: ${name} must export what createVip gave: as its default, as module.exports, or as "vip".`,
  );
}

/** Runs a command on the app's own instance, and then ends the process. */
export async function withAdmin(name: string, work: (admin: Admin) => Promise<number>): Promise<number> {
  // What the app logs must not end up in an export.
  Object.assign(console, new Console(process.stderr));
  // If the module's promise never settles, Node ends with this code.
  process.exitCode = 1;
  try {
    const admin = await loadAdmin(name);
    if (admin.transfer.isInMemory) {
      console.error(
        `Warning: ${name} keeps its factors in memory, so this command cannot reach those of your app. Give createVip the option "store" or "enrollments".`,
      );
    }
    return await work(admin);
  } finally {
    exitSoon();
  }
}
