import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { ESLint } from 'eslint';
import { describe, expect, it, onTestFinished } from 'vitest';

/** What the project's own configuration says of the imports in a made-up `src/`. */
async function faultsIn(files: Record<string, string>) {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), 'vip-lint-')));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    const file = join(cwd, 'src', `${name}.ts`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  const eslint = new ESLint({
    cwd,
    overrideConfigFile: resolve('eslint.config.mjs'),
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
    ruleFilter: ({ ruleId }) => ruleId.startsWith('imports/'),
  });
  return (await eslint.lintFiles('src')).flatMap(({ messages }) => messages.map(({ message }) => message));
}

const faultsOfImport = (layer: string, from: string, to: string) =>
  faultsIn({ [`${layer}/${from}/a`]: `import type { B } from '../${to}/b';`, [`${layer}/${to}/b`]: '' });

describe('the order of the rooms', () => {
  it.each([
    ['flow', 'enroll', 'login'],
    ['flow', 'login', 'account'],
    ['flow', 'account', 'access'],
    ['flow', 'access', 'kinds'],
    ['flow', 'kinds', 'limits'],
    ['flow', 'limits', 'records'],
    ['flow', 'records', 'core'],
    ['express', 'help-desk', 'routes'],
    ['express', 'routes', 'middleware'],
    ['express', 'middleware', 'http'],
    ['express', 'http', 'pages'],
  ])('in %s lets %s import %s, and not the other way', async (layer, upper, lower) => {
    expect(await faultsOfImport(layer, upper, lower)).toEqual([]);
    expect(await faultsOfImport(layer, lower, upper)).toEqual([
      expect.stringContaining(`${lower} may import only`),
    ]);
  });

  it.each([
    ['confirm', 'login'],
    ['admin', 'enroll'],
    ['login', 'admin'],
    ['enroll', 'confirm'],
  ])('keeps the use case %s from %s', async (from, to) => {
    expect(await faultsOfImport('flow', from, to)).toEqual([expect.stringContaining('may import only')]);
  });

  it("lets a feature and a use case import each other's files, but keeps features apart and out of core", async () => {
    expect(await faultsOfImport('flow', 'push', 'login')).toEqual([]);
    expect(await faultsOfImport('flow', 'login', 'push')).toEqual([]);
    for (const from of ['passkey', 'core'])
      expect(await faultsOfImport('flow', from, 'push')).toEqual([
        expect.stringContaining('may import only'),
      ]);
  });

  it("lets a lower room import a session's proof, though that lies in access", async () => {
    const files = { 'flow/records/a': "import '../access/proof';", 'flow/access/proof': '' };
    expect(await faultsIn(files)).toEqual([]);
  });

  it('refuses a room that is not listed', async () => {
    expect(await faultsOfImport('flow', 'attic', 'core')).toEqual([expect.stringContaining('in no room')]);
  });
});

describe('an import circle', () => {
  it.each([
    "import { a } from '../a';",
    "import type { A } from '../a';",
    "export * from '../a';",
    "export type C = import('../a').A;",
  ])('is found when it closes with %s', async (closing) => {
    const faults = await faultsIn({ a: "import './b';", b: "import './c';", 'c/index': closing });

    expect(faults).toHaveLength(3);
    expect(faults).toContain('An import circle: src/a.ts → src/b.ts → src/c/index.ts → src/a.ts.');
  });

  it('is not seen in two ways to one file', async () => {
    expect(await faultsIn({ a: "import './b'; import './c';", b: "import './c';", c: '' })).toEqual([]);
  });
});
