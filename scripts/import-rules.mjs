// ESLint rules about what may import what. They read every kind of import, those of types included.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

/** The files that a text imports by a relative path, each with the place where it is named. */
function importsIn(file, text) {
  return ts.preProcessFile(text, true, true).importedFiles.flatMap(({ fileName, pos }) => {
    if (!fileName.startsWith('.')) return [];
    const path = resolve(dirname(file), fileName.replace(/\.js$/, ''));
    const target = [`${path}.ts`, resolve(path, 'index.ts')].find(existsSync);
    return target ? [{ target, pos }] : [];
  });
}

/** A rule that asks `faultOf` about each import of the file. */
const importRule = (schema, faultOf) => ({
  meta: { type: 'problem', schema },
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const message = faultOf(context, target);
        if (message) context.report({ loc: sourceCode.getLocFromIndex(pos), message });
      }
    },
  }),
});

/** Kept by text, so that an editor's long-lived ESLint sees a file change. */
const parsed = new Map();

function targetsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (parsed.get(file)?.text !== text) parsed.set(file, { text, imports: importsIn(file, text) });
  return parsed.get(file).imports.map(({ target }) => target);
}

/** The shortest chain of imports from one file to another, if there is one. */
function chainBetween(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const target of targetsOf(file)) {
      if (!chains.has(target)) chains.set(target, [...chain, target]);
    }
  }
  return undefined;
}

const noCircle = importRule([], ({ filename, cwd }, target) => {
  const chain = chainBetween(target, filename);
  return chain && `An import circle: ${[filename, ...chain].map((file) => relative(cwd, file)).join(' → ')}.`;
});

/** Its option maps a folder to its rooms, and each room to the rooms or single files that it may import. */
const roomOrder = importRule([{ type: 'object' }], ({ filename, cwd, options: [folders] }, target) => {
  for (const [folder, rooms] of Object.entries(folders)) {
    const [from, to] = [filename, target].map((file) => relative(resolve(cwd, folder), file).split(sep)[0]);
    if (from === '..' || to === '..' || from === to) continue;
    if (!Object.hasOwn(rooms, from)) return `${folder}/${from} is in no room that eslint.config.mjs lists.`;
    const file = relative(resolve(cwd, folder), target).split(sep).join('/');
    if (!rooms[from].includes(to) && !rooms[from].includes(file)) {
      return `In ${folder}, ${from} may import only: ${rooms[from].join(', ') || 'itself'}.`;
    }
  }
  return undefined;
});

export default { rules: { 'no-circle': noCircle, 'room-order': roomOrder } };
