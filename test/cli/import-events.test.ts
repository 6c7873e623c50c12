import { describe, expect, it } from 'vitest';
import { HEADER, setUp } from './import-support';

const GOOD = `${HEADER}1,token,VSST10000001,\n`;
const REFUSED = { type: 'action_refused', action: 'importRows', error: 'malformed_request' };
const UNCHANGED = { type: 'nothing_changed', action: 'importRows' };

describe("an import's audit entry is followed by one event", () => {
  it.each([
    ['a wrong row', `${GOOD}2,pigeon,VSST10000002,`, false, REFUSED],
    ['a row that cannot be read', `${GOOD}2,token,VSST10000002,a,b`, false, REFUSED],
    ['a dry run that finds a wrong row', `${GOOD}2,pigeon,VSST10000002,`, true, REFUSED],
    ['a dry run', `${GOOD}2,token,VSST10000002,`, true, UNCHANGED],
    ['rows that are there already', GOOD, false, UNCHANGED],
    ['no rows', HEADER, false, UNCHANGED],
    ['a new row', `${GOOD}2,token,VSST10000002,`, false, { type: 'factor_added' }],
  ])('after %s', async (_name, file, dryRun, expected) => {
    const ids: string[] = [];
    const events: { auditId?: string }[] = [];
    const { load, vip } = await setUp({ audit: ({ id }) => void ids.push(id) });
    for (const name of ['action_refused', 'nothing_changed', 'factor_added'] as const)
      vip.on(name, (event) => void events.push(event));
    await load(GOOD);
    await load(file, { dryRun });
    expect(events.filter(({ auditId }) => auditId === ids[1])).toMatchObject([expected]);
  });
});
