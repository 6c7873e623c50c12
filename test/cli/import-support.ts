import { onTestFinished, vi } from 'vitest';
import { createVip, MemoryEnrollmentStore, VipClient, type VipOptions } from '../../src';
import { COLUMNS, toCell } from '../../src/cli/csv/cells';
import { toUtf8 } from '../../src/cli/csv/encoding';
import { Table } from '../../src/cli/import-table';
import type { ImportOptions } from '../../src/flow/admin/import-export';
import { startSimulator, type Simulator } from '../../src/simulator';
import type { Vip } from '../../src/vip';

export const HEADER = 'user,type,credential,label\n';

/** What the two commands do, in this process. */
export function transferFor({ admin }: Pick<Vip, 'admin'>) {
  async function rows() {
    const all = [];
    for await (const row of admin.transfer.exportRows()) all.push(row);
    return all.sort((a, b) => Number(a.user > b.user) - Number(a.user < b.user));
  }
  function load(file: string | Buffer, options?: ImportOptions) {
    const table = new Table(toUtf8(Buffer.from(file)).utf8, options?.findUsers ? 'name' : 'user id');
    return admin.transfer.importRows(table.rows(), { ...options, unreadable: table.problems });
  }
  return {
    admin,
    rows,
    load,
    problems: async (file: string) =>
      (await load(file)).problems.map(({ line, message }) => `${line}: ${message}`),
    csv: async () =>
      [COLUMNS, ...(await rows()).map((row) => COLUMNS.map((column) => toCell(row[column] ?? '')))].join(
        '\n',
      ),
  };
}

/** Gives a function that makes an instance with an empty store. */
export async function instances() {
  const sim: Simulator = await startSimulator();
  const client = new VipClient(sim.clientOptions);
  onTestFinished(() => {
    client.close();
    return sim.close();
  });
  return (options: Partial<VipOptions> = {}) => {
    const vip = createVip({ client, enrollments: new MemoryEnrollmentStore(), ...options });
    return { ...transferFor(vip), vip };
  };
}

export const setUp = async (options?: Partial<VipOptions>) => (await instances())(options);

export const tokenRows = (count: number) =>
  HEADER + Array.from({ length: count }, (_, at) => `user${at},token,VSST${10_000_000 + at},\n`).join('');

/** Skips the pauses between the retries of an import that has just begun. */
export async function withoutPauses<Result>(running: Promise<Result>) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldClearNativeTimers: true });
  let isOver = false;
  running.finally(() => (isOver = true)).catch(() => {});
  try {
    while (!isOver) {
      await new Promise(setImmediate);
      await vi.advanceTimersByTimeAsync(500);
    }
  } finally {
    vi.useRealTimers();
  }
  return running;
}
