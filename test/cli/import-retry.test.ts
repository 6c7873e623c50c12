import { describe, expect, it, vi } from 'vitest';
import { MemoryEnrollmentStore } from '../../src';
import { startApp } from '../support/app';
import { HEADER, instances, tokenRows, transferFor, withoutPauses } from './import-support';

const timeout = () => new Error('Connection terminated due to connection timeout');

describe('an import whose store fails', () => {
  it.each(['before', 'after'])(
    'adds each row once, whichever call times out %s it takes effect',
    async (when) => {
      const file = `${HEADER}a,token,VSST0001,\na,sms,+1 202 555 0100,\nb,token,VSST0002,\n`;
      const make = await instances();
      const whole = make();
      await whole.load(file);

      for (let failing = 0, calls = 1; failing < calls; failing++) {
        const enrollments = new MemoryEnrollmentStore();
        calls = 0;
        for (const method of ['get', 'replace'] as const) {
          const real = enrollments[method].bind(enrollments) as (...args: unknown[]) => Promise<any>;
          enrollments[method] = async (...args: unknown[]) => {
            if (calls++ !== failing) return real(...args);
            if (when === 'after') await real(...args);
            throw timeout();
          };
        }
        const { load, rows, admin } = make({ enrollments });
        expect(await withoutPauses(load(file))).toEqual({
          isApplied: true,
          added: 3,
          present: 0,
          problems: [],
        });
        const made = calls;
        calls = Infinity;
        expect(await rows()).toEqual(await whole.rows());
        expect(await admin.findOwners('VSST0002')).toEqual(['b']);
        calls = made;
      }
    },
  );

  it('tells of a factor once, though the reply to its write was lost', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const { vip } = await startApp({ enrollments });
    const onAdded = vi.fn();
    vip.on('factor_added', onAdded);
    const replace = enrollments.replace.bind(enrollments);
    vi.spyOn(enrollments, 'replace')
      .mockImplementationOnce(replace)
      .mockImplementationOnce((...change) => replace(...change).then(() => Promise.reject(timeout())));

    await withoutPauses(transferFor(vip).load(tokenRows(1)));
    expect(onAdded.mock.calls).toEqual([[expect.objectContaining({ userId: 'user0', first: true })]]);
  });

  it('repeats the scan that checks a large file', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const { load } = (await instances())({ enrollments });
    vi.spyOn(enrollments, 'scan').mockImplementationOnce(() => ({
      [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(timeout()) }),
    }));
    expect(await withoutPauses(load(tokenRows(1000), { dryRun: true }))).toMatchObject({ added: 1000 });
  });

  it('gives up after six retries, and tells of each', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const { load } = (await instances())({ enrollments });
    vi.spyOn(enrollments, 'replace').mockRejectedValue(timeout());
    const onRetry = vi.fn();
    await expect(withoutPauses(load(tokenRows(1), { onRetry }))).rejects.toThrow(/connection timeout/);
    expect(onRetry).toHaveBeenCalledTimes(6);
  });
});
