import { existsSync, readFileSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { packageFiles } from '../../support/package-files';

let builtIn: Map<string, string> | undefined;

/** The package's own templates and assets, by names such as `partials/head.ejs`. */
export function builtInViews(): Map<string, string> {
  builtIn ??= new Map(
    Object.entries(packageFiles()).flatMap(([path, text]) =>
      path.startsWith('views/') ? [[path.slice('views/'.length), text]] : [],
    ),
  );
  return builtIn;
}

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
  if (![...builtInViews().keys()].some((name) => existsSync(resolve(folder, name)))) {
    process.emitWarning(
      `The option views changes nothing, since no file in ${folder} has the name of a built-in one, such as layout.ejs or assets/vip.css.`,
      'VipWarning',
    );
  }
  return folder;
}

/** The app's file of that name if it has one, else ours. */
export function readView(views: string | undefined, name: string): { filename: string; content: Buffer } {
  const filename = resolve(views ?? '', name);
  if (views && existsSync(filename)) return { filename, content: readFileSync(filename) };
  const text = builtInViews().get(name.replaceAll(sep, '/'));
  if (text !== undefined) return { filename: name, content: Buffer.from(text) };
  throw new Error(`There is no template ${name}${views ? ` in ${views}` : ''}, and no built-in one.`);
}
