// @ts-check
// The pages' scripts share code with the browser client, but each must stay one classic script that an app can copy.
// So this writes the shared files of src/browser/ into them, without their types, between the lines `// #region FILE`
// and `// #endregion`. Run it after a change to such a file. With --check, it fails if a script is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const SCRIPTS = ['views/assets/vip.js', 'views/assets/webauthn.js'];
const REGION = /(\/\/ #region Generated from (\S+)\n)[^]*?(?= *\/\/ #endregion)/g;

/** The compiler drops empty lines, and keeps comments. */
const EMPTY_LINE = '// (empty line)';

/** @type {(file: string) => string} */
function asPlainScript(file) {
  const source = readFileSync(file, 'utf8')
    .replace(/^import type .*\n+/gm, '')
    .replace(/^export /gm, '')
    .replaceAll('\n\n', `\n${EMPTY_LINE}\n`);
  const compilerOptions = { target: ts.ScriptTarget.ES2020, module: ts.ModuleKind.Preserve };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return outputText.replace('"use strict";\n', '').replaceAll(EMPTY_LINE, '');
}

for (const filepath of SCRIPTS) {
  const current = readFileSync(filepath, 'utf8');
  const filled = current.replace(REGION, (_region, start, file) => start + asPlainScript(file));
  const fresh = await format(filled, { ...(await resolveConfig(filepath)), filepath });
  if (fresh === current) continue;
  if (process.argv.includes('--check')) {
    console.error(`${filepath} is out of date. Run: npm run page-scripts:update`);
    process.exitCode = 1;
  } else {
    writeFileSync(filepath, fresh);
  }
}
