// Compares the declarations from which the release's API report was made with the current ones.
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { CURRENT, current, release, RELEASED } from './builds';
import { breakingChanges } from './compare-types';

const NAME = 'passport-symantec-vip';
const exportsOf = (build: typeof release) => build(`${NAME}/package.json`).exports;
const SUBPATHS = Object.keys(exportsOf(release)).filter((subpath) => exportsOf(release)[subpath].types);

test.each(SUBPATHS)('the entry point %s exports every value that it did', (subpath) => {
  const entry = NAME + subpath.slice(1);

  expect(Object.keys(current(entry))).toEqual(expect.arrayContaining(Object.keys(release(entry))));
});

test('every exported type keeps its members, and asks nothing new of an app', () => {
  const pairs = SUBPATHS.map((subpath) => [
    join(RELEASED, exportsOf(release)[subpath].types),
    join(CURRENT, exportsOf(current)[subpath].types),
  ]);
  const program = ts.createProgram(pairs.flat(), {
    strict: true,
    module: ts.ModuleKind.Node16,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    typeRoots: [join(RELEASED, 'node_modules/@types')],
  });
  const checker = program.getTypeChecker();
  const moduleAt = (file: string) => checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
  const isOwn = (file: string) => [RELEASED, CURRENT].some((root) => file.startsWith(join(root, 'dist')));

  const modules = pairs.map(([before, after]): [ts.Symbol, ts.Symbol] => [moduleAt(before), moduleAt(after)]);
  expect(breakingChanges(checker, modules, isOwn)).toEqual([]);
});
