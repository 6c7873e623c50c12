import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import session from 'express-session';
import { expect, onTestFinished, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../../src';
import { startApp, type AppOptions, type Browser } from '../support/app';

/** One stored value, with its place. A session's key is its id. */
export interface Entry {
  group?: string;
  key: string;
  value: any;
}

/** Every entry by its kind, and what the users hold: their browsers' cookies, and recovery codes. */
export interface StoredState {
  entries: Record<string, Entry[]>;
  held: { cookies: Record<string, Record<string, string>>; recoveryCodes: string[]; confirmationUrl: string };
}

/** Records that need no browser to show what they hold come without `held`. */
type Kept = Pick<StoredState, 'entries'> & Partial<StoredState>;

const TOKEN = { id: 'VSMT00000001', secret: '3132333435363738393031323334353637383930' };
export const ERINS_TOKEN = { ...TOKEN, id: 'VSMT00000002' };
export const [BOBS_PHONE, PENDING_PHONE] = ['12025550101', '12025550102'];
export const TRANSFER = { amount: '500 EUR' };

const WRITTEN_AT = new Date('2026-01-01T12:00:00Z');
const FOLDER = join(__dirname, 'fixtures');

export const kindOf = ({ key }: Entry) => key.split(':')[0];

/** An app at the moment that the fixtures were written. */
export async function startAppThen(options: AppOptions) {
  vi.useFakeTimers({ toFake: ['Date'], now: WRITTEN_AT });
  onTestFinished(() => void vi.useRealTimers());
  return startApp({
    rememberDays: 30,
    routes: ({ app, vip }) =>
      app.post(
        '/transfer',
        vip.confirm((req) => ({ Amount: req.body.amount })),
        (req, res) => void res.json({ approvedBy: req.vipConfirmation!.method }),
      ),
    ...options,
  });
}

/** Memory stores that can list what they hold. */
export function recordingStores() {
  const [challenges, enrollments] = [new MemoryChallengeStore(), new MemoryEnrollmentStore()];
  const [swap, replace] = [challenges.swap.bind(challenges), enrollments.replace.bind(enrollments)];
  const written = new Map<string, Entry>();
  const note = (group: string | undefined, key: string, text: string | null) =>
    text === null
      ? written.delete(`${group} ${key}`)
      : written.set(`${group} ${key}`, { group, key, value: JSON.parse(text) });

  challenges.swap = async (group, changes) => {
    const isMade = await swap(group, changes);
    if (isMade) for (const { key, value } of changes) note(group, key, value);
    return isMade;
  };
  enrollments.replace = async (key, expected, value) => {
    const isMade = await replace(key, expected, value);
    if (isMade) note(undefined, key, value);
    return isMade;
  };
  return { challenges, enrollments, written };
}

/** Takes a few users through the app, so that it stores a record of every kind. */
export async function produceState(): Promise<StoredState> {
  const { written, ...stores } = recordingStores();
  const app = await startAppThen(stores);
  const post = async (browser: Browser, path: string, body: object, status = 200) => {
    const reply = await browser.post(path, body);
    expect(reply.status, path).toBe(status);
    return reply.body;
  };
  const parked = async (name: string) => {
    const browser = app.browser();
    await browser.password(name);
    return browser;
  };

  const token = app.sim.addToken(TOKEN);
  const signedIn = await parked('alice');
  const enrollment = { credentialId: token.id, code: token.code(), label: 'Key ring' };
  const { recoveryCodes } = await post(signedIn, '/vip/enroll/token', enrollment);
  await post(signedIn, '/vip/enroll/sms', { phone: `+${PENDING_PHONE}`, label: 'Work' });
  const { location: confirmationUrl } = await post(signedIn, '/transfer', TRANSFER, 403);
  await post(signedIn, `${confirmationUrl}/verify`, { code: token.code() });
  const remembered = await app.browser().signIn('alice', token, { remember: true });
  await post(remembered, '/logout', {});

  const waiting = await parked('alice');

  const texted = await parked('bob');
  await post(texted, '/vip/send', { factor: await app.givePhone('bob', BOBS_PHONE) });

  const revoked = await app.browser().signIn('carol', await app.giveToken('carol'));
  await app.vip.admin.revokeSessions('carol');
  const guessing = await parked('carol');
  for (let miss = 0; miss < 5; miss++) await post(guessing, '/vip/verify', { code: `00000${miss}` }, 422);

  const erin = await parked('erin');
  const doubleClicking = erin.copy();
  await post(erin, '/vip/verify', { code: (await app.giveToken('erin', ERINS_TOKEN)).code() });

  const browsers = { doubleClicking, signedIn, remembered, texted, revoked, guessing, parked: waiting };
  const sessions = await new Promise<any>((resolve) => app.sessions.all!((_error, all) => resolve(all)));
  const entries: StoredState['entries'] = {
    session: Object.entries(sessions).map(([key, value]) => ({ key, value })),
  };
  for (const entry of written.values()) (entries[kindOf(entry)] ??= []).push(entry);
  const cookies = Object.entries(browsers).map(([name, browser]) => [
    name,
    Object.fromEntries(browser.cookies),
  ]);
  return { entries, held: { cookies: Object.fromEntries(cookies), recoveryCodes, confirmationUrl } };
}

/** An app whose stores hold `state`, with the users' browsers. */
export async function openState({ entries, held }: StoredState, options: AppOptions = {}) {
  const { session: sessions = [], ...records } = entries;
  const stores = { challenges: new MemoryChallengeStore(), enrollments: new MemoryEnrollmentStore() };
  const store = new session.MemoryStore();
  const app = await startAppThen({ ...stores, session: { store }, ...options });

  for (const { key, value } of sessions) store.set(key, value);
  for (const { group, key, value } of Object.values(records).flat()) {
    const text = JSON.stringify(value);
    if (group) await stores.challenges.swap(group, [{ key, expected: null, value: text, ttlMs: 600_000 }]);
    else await stores.enrollments.replace(key, null, text);
  }
  return {
    ...app,
    held,
    // VIP has forgotten which of its codes were used.
    aliceToken: app.sim.addToken({ ...TOKEN, state: 'enabled' }),
    browserOf: (name: string) =>
      Object.assign(app.browser(), { cookies: new Map(Object.entries(held.cookies[name])) }),
  };
}

/** The folders named `format-` hold what every app stores, and those named `directory-` what that option adds. */
type Family = 'format' | 'directory';

export const keptFormats = (family: Family = 'format') =>
  readdirSync(FOLDER)
    .filter((name) => name.startsWith(`${family}-`))
    .map((name) => Number(name.replace(`${family}-`, '')));

export function readFixtures(format: number, family: Family = 'format'): StoredState {
  const folder = join(FOLDER, `${family}-${format}`);
  const files = readdirSync(folder).map((file) => [
    file.replace('.json', ''),
    JSON.parse(readFileSync(join(folder, file), 'utf8')),
  ]);
  const { held, ...entries } = Object.fromEntries(files);
  return { entries, held };
}

export function writeFixtures(format: number, { entries, held }: Kept, family: Family = 'format') {
  const folder = join(FOLDER, `${family}-${format}`);
  mkdirSync(folder);
  for (const [name, content] of Object.entries({ ...entries, ...(held && { held }) })) {
    writeFileSync(join(folder, `${name}.json`), `${JSON.stringify(content, null, 2)}\n`);
  }
}
