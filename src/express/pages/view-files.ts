import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';

/** The package's own templates and assets. */
export const BUILT_IN_VIEWS = resolve(__dirname, '../../../views');

/** Checks the option `views`, and makes it absolute. */
export function checkViews(views: unknown): string | undefined {
  if (views === undefined) return undefined;
  if (typeof views !== 'string' || views === '') throw new TypeError('views must be the path of a folder.');
  const folder = resolve(views);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    throw new TypeError(
      `views must be a folder, and ${folder} is not one. "npx passport-symantec-vip views DIR" makes one.`,
    );
  }
  return folder;
}

/** The app's file of that name if it has one, else ours. */
export function findView(views: string | undefined, name: string): string {
  const own = views && resolve(views, name);
  return own && existsSync(own) ? own : resolve(BUILT_IN_VIEWS, name);
}
