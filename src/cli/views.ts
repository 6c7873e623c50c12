import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { builtInViews, readView } from '../express/pages/view-files';
import type { Command } from './command';

const HELP = `Usage: passport-symantec-vip views DIR [NAME...] [--force]

Copies the built-in templates, stylesheet and script into DIR, for the option "views".
Keep only the files that you change: the rest then follow the package's updates.

  NAME      copy only this file, such as layout, partials/head or assets/vip.css
  --force   overwrite files that are in DIR already`;

function chooseFiles(names: string[]): string[] {
  const files = [...builtInViews().keys()].sort();
  if (names.length === 0) return files;
  return names.map((name) => {
    const file = files.find((candidate) => candidate === name || candidate === `${name}.ejs`);
    if (!file) throw new Error(`There is no view "${name}". There are:\n  ${files.join('\n  ')}`);
    return file;
  });
}

function copyViews(args: string[]): number {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { force: { type: 'boolean' } },
  });
  const [folder, ...names] = positionals;
  if (!folder) {
    console.error(`Name the folder to copy into.\n\n${HELP}`);
    return 2;
  }

  for (const file of chooseFiles(names)) {
    const target = join(folder, file);
    if (existsSync(target) && !values.force) {
      console.log(`kept    ${target} (--force overwrites it)`);
      continue;
    }
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, readView(undefined, file).content);
    console.log(`copied  ${target}`);
  }
  console.log(`\nNow pass views: ${JSON.stringify(folder)} to createVip, and delete what you don't change.`);
  return 0;
}

export const views: Command = {
  summary: 'Copy the built-in templates into a folder, to change them',
  help: HELP,
  run: (args) => Promise.resolve(args).then(copyViews),
};
