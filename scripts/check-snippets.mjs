// @ts-check
// Compiles each TypeScript block of the README and the docs, by itself, against the build.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

/** These are globals, so a block may declare its own. */
const GIVEN = `
declare const app: import('express').Express;
declare const vip: import('passport-symantec-vip').Vip;
declare const passport: import('passport').PassportStatic;
declare const client: import('passport-symantec-vip').VipClient;
declare const redis: import('ioredis').Redis;
declare const pool: import('pg').Pool;
`;

/** On this page, `vip` is the front end's client. */
const CLIENT_PAGE = 'docs/browser-client.md';
const GIVEN_TO_CLIENT = `
declare const vip: import('passport-symantec-vip/browser').BrowserClient;
declare function show(...values: unknown[]): void;
declare const code: string;
`;

/** @type {ts.CompilerOptions} */
const OPTIONS = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  experimentalDecorators: true,
  jsx: ts.JsxEmit.ReactJSX,
  types: ['node', 'express-session'],
  skipLibCheck: true,
};

/**
 * Each block is padded to its place in the page, so that errors have the page's line numbers.
 * @param {string} page
 */
function snippetsOf(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^ *```(tsx?|typescript)\b.*\n([^]*?)^ *```/gm)].map(
    ({ index, 1: language, 2: code }) => ({
      page,
      extension: language === 'tsx' ? 'tsx' : 'ts',
      code: '\n'.repeat(text.slice(0, index).split('\n').length) + code,
    }),
  );
}

const host = ts.createCompilerHost(OPTIONS);
/** @type {Map<string, ts.SourceFile | undefined>} */
const parsed = new Map();

/** @param {{ page: string, extension: string, code: string }} snippet */
function errorsIn({ page, extension, code }) {
  const [given, file] = [resolve('given.d.ts'), resolve(`${page}.${extension}`)];
  const texts = new Map([
    [given, page === CLIENT_PAGE ? GIVEN_TO_CLIENT : GIVEN],
    [file, code],
  ]);
  const program = ts.createProgram([given, file], OPTIONS, {
    ...host,
    getSourceFile(name, version) {
      const text = texts.get(resolve(name));
      if (text !== undefined) return ts.createSourceFile(name, text, version);
      if (!parsed.has(name)) parsed.set(name, host.getSourceFile(name, version));
      return parsed.get(name);
    },
  });
  const source = program.getSourceFile(file);
  return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
    ({ start, messageText }) =>
      `${page}:${code.slice(0, start).split('\n').length}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
  );
}

const docs = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages =
  process.argv.length > 2 ? process.argv.slice(2) : ['README.md', ...docs.map((name) => `docs/${name}`)];
const snippets = pages.flatMap(snippetsOf);
const failures = snippets.map(errorsIn).filter((errors) => errors.length > 0);

for (const error of failures.flat()) console.error(error);
console.log(`${snippets.length - failures.length} of ${snippets.length} snippets compile.`);
if (failures.length > 0 || snippets.length === 0) process.exitCode = 1;
