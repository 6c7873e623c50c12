// @ts-check
// Compares the build's public surface with the reports in api/. With --update, writes the reports instead.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { entryPoints, manifest } from './support.mjs';

const isForBrowsers = (/** @type {{ subpath: string }} */ { subpath }) => subpath === './browser';
const serverEntryPoints = entryPoints.filter((entry) => !isForBrowsers(entry));

/**
 * One module with a namespace for each entry point, so that a type they share is reported once.
 * @param {typeof entryPoints} entries
 */
function joinedEntryPoints(entries) {
  return entries
    .map(({ subpath, types }) => {
      const name = subpath === '.' ? 'main' : basename(subpath);
      return `import * as ${name} from '../${types.replace(/\.d\.(m?)ts$/, '.$1js')}';\nexport { ${name} };`;
    })
    .join('\n');
}

/** @type {(folder: string, entries: typeof entryPoints) => string} */
function extract(folder, entries) {
  const entry = join(folder, 'entry.d.mts');
  writeFileSync(entry, joinedEntryPoints(entries));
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
  return readFileSync(join(folder, `${manifest.name}.api.md`), 'utf8').replace(
    /^ *\/\/ (@public|\(undoc).*\n/gm,
    '',
  );
}

/** What the package adds to the types of Express and Passport, which API Extractor leaves out. */
function augmentations() {
  const roots = serverEntryPoints.map(({ types }) => types);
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

/** @type {(file: string, report: string) => void} */
function compare(file, report) {
  const loose = report.split('\n').filter((line) => /[:<|=,] *any\b/.test(line));
  if (loose.length > 0) {
    console.error(`The public types must not use any:\n${loose.join('\n')}`);
    process.exitCode = 1;
  }
  if (process.argv.includes('--update')) {
    writeFileSync(file, report);
  } else if (report !== readFileSync(file, 'utf8')) {
    spawnSync('diff', ['-u', file, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
    console.error(`The public surface differs from ${file}. If that is meant, run: npm run api:update`);
    process.exitCode = 1;
  } else {
    console.log(`The public surface matches ${file}.`);
  }
}

const folder = resolve(mkdtempSync('.api-'));
try {
  const augmented = `## Augmentations\n\n\`\`\`ts\n${augmentations().join('\n\n')}\n\`\`\`\n`;
  compare(`api/${manifest.name}.api.md`, `${extract(folder, serverEntryPoints)}\n${augmented}`);
  // The client has a report of its own, since some of its types have the names of the server's.
  compare('api/browser.api.md', extract(folder, entryPoints.filter(isForBrowsers)));
} finally {
  rmSync(folder, { recursive: true });
}
