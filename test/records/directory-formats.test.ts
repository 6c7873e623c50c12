import { describe, expect, it } from 'vitest';
import { answerOf } from '../production/processes';
import {
  keptFormats,
  kindOf,
  openState,
  readFixtures,
  recordingStores,
  startAppThen,
  writeFixtures,
  type StoredState,
} from '../production/stored-state';
import type { AppOptions } from '../support/app';

/*
 * What the option `directory` adds to the stored records. As in formats.test.ts, the fixtures are never edited. For a
 * new format, run this file once with WRITE_FIXTURES=1, which adds a folder.
 */

const TOKENS = {
  working: 'VSMT00000011',
  disabled: 'VSMT00000012',
  stolen: 'VSMT00000013',
  unbound: 'VSMT00000014',
};

/** Mallory's profile names Fay's VIP user in another spelling. Pat is no directory user. */
const VIP_USER_IDS: Record<string, string> = {
  fay: 'Fay',
  gus: 'gus',
  hal: 'hal',
  ida: 'ida',
  mallory: 'FAY',
};

const OPTIONS: AppOptions = {
  enrollment: 'optional',
  directory: {},
  users: { profile: (name) => ({ name, vipUserId: VIP_USER_IDS[name] }) },
};

/**
 * Fay has a working token, and one whose binding is disabled. Gus was reset after an agent had suspended his token.
 * Hal has lost his only token, and Ida has been deleted at VIP.
 */
async function produceEntries() {
  const { written, ...stores } = recordingStores();
  const { sim, vip } = await startAppThen({ ...stores, ...OPTIONS });
  const token = (id: string) => sim.addToken({ id, device: 'keyfob' });

  const fay = sim.addUser({ id: 'Fay' });
  fay.bind(token(TOKENS.working), { name: 'Key ring' });
  fay.bind(token(TOKENS.disabled), { state: 'disabled' });
  sim.addUser({ id: 'gus', credentials: [token(TOKENS.stolen)] });
  const hal = sim.addUser({ id: 'hal', credentials: [token(TOKENS.unbound)] });
  const ida = sim.addUser({ id: 'ida' });
  for (const name of ['fay', 'gus', 'hal', 'ida']) await vip.admin.inspect(name);

  await vip.admin.suspend('gus', (await vip.admin.factors('gus'))[0].id, { reason: 'Stolen' });
  await vip.admin.reset('gus');
  hal.unbind(sim.token(TOKENS.unbound));
  ida.delete();
  for (const name of ['hal', 'ida']) await vip.admin.inspect(name);

  const entries: StoredState['entries'] = {};
  for (const entry of written.values()) if (!entry.group) (entries[kindOf(entry)] ??= []).push(entry);
  return entries;
}

/** Each field's path, with the type of its value. */
function shapeOf(value: unknown, path = ''): string[] {
  if (typeof value !== 'object' || value === null) return [`${path}: ${typeof value}`];
  const nameOf = (key: string) => (Array.isArray(value) ? '[]' : `.${key}`);
  return Object.entries(value).flatMap(([key, inner]) => shapeOf(inner, path + nameOf(key)));
}

it("still writes every field of the directory's fixtures, in the format that is written today", async () => {
  const entries = await produceEntries();
  const format = entries.user[0].value.v;
  if (process.env.WRITE_FIXTURES) writeFixtures(format, { entries }, 'directory');

  const kept = readFixtures(format, 'directory').entries;
  expect(Object.keys(kept).toSorted()).toEqual(Object.keys(entries).toSorted());
  expect(shapeOf(entries)).toEqual(expect.arrayContaining(shapeOf(kept)));
  expect(shapeOf(kept)).toEqual(
    expect.arrayContaining([
      '.user[].value.factors[].vipUserId: string',
      '.user[].value.factors[].managed.state: string',
      '.user[].value.factors[].suspended.cause: string',
      '.user[].value.keptSuspensions[].suspended.by: string',
      '.vip-owners[].value.userIds[]: string',
      '.owners[].value.claims[].isManaged: boolean',
    ]),
  );
});

describe.each(keptFormats('directory'))("the directory's format %i", (format) => {
  const open = (state = readFixtures(format, 'directory')) => openState(state, OPTIONS);

  /** Only what is stored can then decide. */
  async function openWithVipDown() {
    const app = await open();
    app.sim.fail('soap_fault', { operation: 'GetUserInfo' });
    return app;
  }

  it('opens with managed factors and their suspension, and shows no hidden factor', async () => {
    const app = await openWithVipDown();
    expect(await app.vip.admin.factors('fay')).toMatchObject([
      { type: 'token', label: 'Key ring', managed: true },
      { type: 'token', managed: true, suspendedBecause: 'disabled' },
    ]);
  });

  it('opens with the last answer, which stands while VIP fails', async () => {
    const app = await openWithVipDown();
    const token = app.sim.addToken({ id: TOKENS.working, state: 'enabled' });
    expect(await (await app.browser().signIn('fay', token)).whoAmI()).toBe('fay');
  });

  it('opens with no answer for a user who was reset', async () => {
    const app = await openWithVipDown();
    expect(answerOf(await app.browser().password('gus'))).toBe('503 unavailable');
  });

  it('opens with a user who stays enrolled without a factor', async () => {
    const app = await open();
    app.sim.addUser({ id: 'hal' });
    expect(answerOf(await app.browser().password('hal'))).toBe('401 second_factor_required');
  });

  it('opens with a user whom VIP has deleted', async () => {
    const browser = (await open()).browser();
    await browser.password('ida');
    expect(await browser.whoAmI()).toBeUndefined();
    expect(answerOf(await browser.get('/vip'))).toBe('403 forbidden');
  });

  it("opens with an agent's suspension that has outlasted a reset", async () => {
    const { sim, vip } = await open();
    sim.addUser({ id: 'gus', credentials: [sim.addToken({ id: TOKENS.stolen })] });
    await vip.admin.inspect('gus');
    expect(await vip.admin.factors('gus')).toMatchObject([{ managed: true, suspendedBy: 'help_desk' }]);
  });

  it("opens with a VIP user's owner", async () => {
    const app = await open();
    const token = app.sim.addToken({ id: TOKENS.working });
    app.sim.addUser({ id: 'Fay', credentials: [token] });
    const browser = app.browser();
    await browser.password('mallory');
    expect(answerOf(await browser.verify(token.code()))).toBe('403 forbidden');
  });

  it("opens with a managed claim, which keeps another user's agent from changing the token at VIP", async () => {
    const app = await openState(readFixtures(format, 'directory'), {
      ...OPTIONS,
      limits: { usersPerCredential: 2 },
    });
    const { factor } = await app.giveToken('pat', { id: TOKENS.working });
    await expect(app.vip.admin.temporaryCode('pat', factor)).rejects.toMatchObject({ code: 'forbidden' });
  });

  it("is an error once a VIP user's owners have a newer format", async () => {
    const state = readFixtures(format, 'directory');
    for (const { value } of state.entries['vip-owners']) value.v = Math.max(...keptFormats('directory')) + 1;
    expect(answerOf(await (await open(state)).browser().password('mallory'))).toBe('503 unavailable');
  });
});
