import { expect, it } from 'vitest';
import { RawStores, Storage } from '../../src/flow/core/storage';
import { expiringRecord, RecordGroup } from '../../src/flow/records/expiring-records';
import { memoryStores } from '../support/set-up';

it("raises one kind's format, and leaves the others in its group readable for an earlier release", async () => {
  const { challenges, enrollments } = memoryStores();
  const load = <Records extends object>(types: ConstructorParameters<typeof RecordGroup<Records>>[2]) =>
    new RecordGroup(new Storage(new RawStores(challenges, enrollments)), 'group', types).load();
  const [same, changed] = [expiringRecord('same'), expiringRecord('changed')];
  const record = { expiresAt: Date.now() + 60_000 };

  const later = await load({ same, changed: { ...changed, format: 2 } });
  await later.change((draft) => void Object.assign(draft, { same: record, changed: record }));

  expect(later.current()).toEqual({ same: record, changed: record });
  expect((await load({ same })).current()).toEqual({ same: record });
  const earlier = await load({ changed });
  expect(() => earlier.current()).toThrow(/format 2.*Upgrade/);
});
