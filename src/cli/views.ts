import { copyFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { parseArgs } from 'node:util';
import { BUILT_IN_VIEWS } from '../express/pages/view-files';
import type { Command } from './command';

const HELP = `Usage: passport-symantec-vip views DIR [NAME...] [--force]

Copies the built-in templates, stylesheet and script into DIR, for the option "views".
Keep only the files that you change: the rest then follow the package's updates.

  NAME      copy only this file, such as layout, partials/head or assets/vip.css
  --force   overwrite files that are in DIR already`;

function builtInFiles(): string[] {
  return readdirSync(BUILT_IN_VIEWS, { recursive: true, encoding: 'utf8' })
    .filter((file) => statSync(join(BUILT_IN_VIEWS, file)).isFile())
    .map((file) => file.replaceAll(sep, '/'))
    .sort();
}

function chooseFiles(names: string[]): string[] {
  const files = builtInFiles();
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
    copyFileSync(join(BUILT_IN_VIEWS, file), target);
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
