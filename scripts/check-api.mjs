// @ts-check
// Compares the build's public surface with the report in api/. With --update, writes the report instead.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { entryPoints, manifest } from './support.mjs';

const REPORT = `api/${manifest.name}.api.md`;

/** One module with a namespace for each entry point, so that a type they share is reported once. */
function joinedEntryPoints() {
  return entryPoints
    .map(({ subpath, types }) => {
      const name = subpath === '.' ? 'main' : basename(subpath);
      return `import * as ${name} from '../${types.replace('.d.ts', '')}';\nexport { ${name} };`;
    })
    .join('\n');
}

/** @param {string} folder */
function extract(folder) {
  const entry = join(folder, 'entry.d.ts');
  writeFileSync(entry, joinedEntryPoints());
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'node16', target: 'es2023', types: ['node'], strict: true },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
    },
  });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => void (message.handled = message.logLevel !== 'error'),
  });
  // Whether a member has a comment is no part of the contract.
  return readFileSync(join(folder, basename(REPORT)), 'utf8').replace(/^ *\/\/ (@public|\(undoc).*\n/gm, '');
}

/** What the package adds to the types of Express and Passport, which API Extractor leaves out. */
function augmentations() {
  const roots = entryPoints.map(({ types }) => types);
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return ts
    .createProgram(roots, { module: ts.ModuleKind.Node16, noLib: true, types: [] })
    .getSourceFiles()
    .filter(({ fileName }) => resolve(fileName).startsWith(resolve('dist')))
    .flatMap((file) =>
      file.statements
        .filter(ts.isModuleDeclaration)
        .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, file)),
    );
}

const folder = resolve(mkdtempSync('.api-'));
try {
  const report = `${extract(folder)}\n## Augmentations\n\n\`\`\`ts\n${augmentations().join('\n\n')}\n\`\`\`\n`;
  const loose = report.split('\n').filter((line) => /[:<|=,] *any\b/.test(line));
  if (loose.length > 0) {
    console.error(`The public types must not use any:\n${loose.join('\n')}`);
    process.exitCode = 1;
  }
  if (process.argv.includes('--update')) {
    writeFileSync(REPORT, report);
  } else if (report !== readFileSync(REPORT, 'utf8')) {
    spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
    console.error(`The public surface differs from ${REPORT}. If that is meant, run: npm run api:update`);
    process.exitCode = 1;
  } else {
    console.log(`The public surface matches ${REPORT}.`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
