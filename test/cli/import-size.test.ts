import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { HEADER } from './import-support';

const source = (name: string) => JSON.stringify(join(import.meta.dirname, '../../src/cli', name));

/** Reads a file with `filler` between two rows, in a process with a small heap. Gives the lines that it finds. */
async function readInSmallHeap(encoding: string, filler: string) {
  const script = `
    const text = ${JSON.stringify(`${HEADER}josé,token,VSST1,\n`)} + ${filler} + '\\nbob,token,VSST2,\\n';
    const { utf8 } = require(${source('csv/encoding.ts')}).toUtf8(Buffer.from(text, '${encoding}'));
    const table = new (require(${source('import-table.ts')}).Table)(utf8);
    (async () => {
      const rows = [];
      for await (const { line } of table.rows()) rows.push(line);
      console.log(JSON.stringify({ rows, problems: table.problems }));
    })();`;
  const loader = createRequire(import.meta.url).resolve('tsx/cjs');
  const flags = ['--max-old-space-size=128', '--require', loader];
  return JSON.parse((await promisify(execFile)(process.execPath, [...flags, '-e', script])).stdout);
}

describe('an import with little memory', { timeout: 180_000 }, () => {
  it.each(['latin1', 'utf16le'])('counts three million blank lines in %s', async (encoding) => {
    expect(await readInSmallHeap(encoding, `'\\n'.repeat(3e6)`)).toEqual({
      rows: [2, 3_000_004],
      problems: [],
    });
  });

  it('reads a cell of three million lines', async () => {
    const { rows } = await readInSmallHeap('latin1', `'eve,token,VSST3,"' + '\\n'.repeat(3e6) + '"'`);

    expect(rows).toEqual([2, 3, 3_000_004]);
  });

  it('names a row of twenty million cells', async () => {
    expect(await readInSmallHeap('utf8', `'\\n' + ','.repeat(2e7)`)).toEqual({
      rows: [2],
      problems: [{ line: 4, message: expect.stringContaining('over 4 MB') }],
    });
  });
});
