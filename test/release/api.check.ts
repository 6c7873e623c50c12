// Compares the declarations from which each release's API report was made with the current ones.
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { RELEASES, type Build } from './builds';
import { breakingChanges } from './compare-types';

const NAME = 'passport-symantec-vip';
const exportsOf = (build: Build) => build(`${NAME}/package.json`).exports;

describe.each(RELEASES)('$commit', ({ release, current, releaseFolder, currentFolder }) => {
  const subpaths = Object.keys(exportsOf(release)).filter((subpath) => exportsOf(release)[subpath].types);

  test.each(subpaths)('the entry point %s exports every value that it did', (subpath) => {
    const entry = NAME + subpath.slice(1);

    expect(Object.keys(current(entry))).toEqual(expect.arrayContaining(Object.keys(release(entry))));
  });

  test('every exported type keeps its members, and asks nothing new of an app', () => {
    const pairs = subpaths.map((subpath) => [
      join(releaseFolder, exportsOf(release)[subpath].types),
      join(currentFolder, exportsOf(current)[subpath].types),
    ]);
    const program = ts.createProgram(pairs.flat(), {
      strict: true,
      module: ts.ModuleKind.Node16,
      lib: ['lib.es2023.d.ts'],
      types: ['node'],
      typeRoots: [join(releaseFolder, 'node_modules/@types')],
    });
    const checker = program.getTypeChecker();
    const moduleAt = (file: string) => checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
    const isOwn = (file: string) =>
      [releaseFolder, currentFolder].some((root) => file.startsWith(join(root, 'dist')));

    const modules = pairs.map(([before, after]): [ts.Symbol, ts.Symbol] => [
      moduleAt(before),
      moduleAt(after),
    ]);
    expect(breakingChanges(checker, modules, isOwn)).toEqual([]);
  });
});
