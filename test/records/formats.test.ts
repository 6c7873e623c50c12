import { describe, expect, it } from 'vitest';
import type { AppOptions } from '../support/app';
import { answerOf } from '../production/processes';
import {
  BOBS_PHONE,
  ERINS_TOKEN,
  keptFormats,
  openState,
  PENDING_PHONE,
  produceState,
  readFixtures,
  TRANSFER,
  writeFixtures,
} from '../production/stored-state';

/*
 * The fixtures are what released versions have stored, so they are never edited. For a new format, run this
 * file once with WRITE_FIXTURES=1, which adds a folder.
 */

type App = Awaited<ReturnType<typeof openState>>;

/** A request whose answer depends on one kind of record. */
interface Probe {
  kind: string;
  shows: string;
  options?: AppOptions;
  request(app: App): Promise<{ status: number; body: any }>;
  answer: object;
}

async function enrollAlicesToken(app: App) {
  const browser = app.browser();
  await browser.password('dave');
  return browser.post('/vip/enroll/token', { credentialId: app.aliceToken.id, code: app.aliceToken.code() });
}

const PROBES: Probe[] = [
  {
    kind: 'user',
    shows: 'factors, devices and the count of recovery codes',
    request: (app) => app.browserOf('signedIn').get('/vip/factors'),
    answer: { factors: [{ type: 'token', label: 'Key ring' }], devices: [{}], recoveryCodesLeft: 10 },
  },
  {
    kind: 'user',
    shows: 'a recovery code',
    request: (app) => app.browserOf('parked').post('/vip/recover', { code: app.held.recoveryCodes[0] }),
    answer: { ok: true },
  },
  {
    kind: 'user',
    shows: 'a remembered device',
    async request(app) {
      const browser = app.browserOf('remembered');
      const reply = await browser.password('alice');
      return reply.status === 302 ? browser.get('/me') : reply;
    },
    answer: { id: 'alice' },
  },
  {
    kind: 'user',
    shows: 'a revocation',
    request: (app) => app.browserOf('revoked').get('/me'),
    answer: { error: 'not_signed_in' },
  },
  {
    kind: 'owners',
    shows: "a token's owner",
    request: enrollAlicesToken,
    answer: { error: 'credential_refused' },
  },
  {
    kind: 'claim',
    shows: 'a code that another user has used',
    options: { limits: { usersPerCredential: 2 } },
    request: enrollAlicesToken,
    answer: { error: 'invalid_code' },
  },
  {
    kind: 'ledger',
    shows: 'misses',
    request: (app) => app.browserOf('guessing').verify('123456'),
    answer: { error: 'too_many_attempts', retryAfter: 30 },
  },
  {
    kind: 'ledger',
    shows: 'a used code',
    request: (app) => app.browserOf('parked').verify(app.aliceToken.code()),
    answer: { error: 'invalid_code' },
  },
  {
    kind: 'sends',
    shows: 'the wait after a text',
    async request(app) {
      const [{ id }] = await app.vip.admin.factors('bob');
      return app.browserOf('texted').post('/vip/send', { factor: id });
    },
    answer: { error: 'send_too_soon', retryAfter: 30 },
  },
  {
    kind: 'challenge',
    shows: 'a login that waits for its text',
    async request(app) {
      app.sim.addPhone({ number: BOBS_PHONE });
      await app.client.sendOtp({ credential: { id: BOBS_PHONE, type: 'sms' } });
      return app.browserOf('texted').verify(app.lastCode());
    },
    answer: { ok: true, location: '/' },
  },
  {
    kind: 'enrollment',
    shows: 'a phone that waits for its first code',
    async request(app) {
      await app.client.register({ credential: { id: PENDING_PHONE, type: 'sms' } });
      return app.browserOf('signedIn').post('/vip/enroll/confirm', { code: app.lastCode() });
    },
    answer: { factor: { type: 'sms', label: 'Work' } },
  },
  {
    kind: 'confirmation',
    shows: 'the sealed details',
    request: (app) => app.browserOf('signedIn').get(app.held.confirmationUrl),
    answer: { state: 'approved', details: { Amount: TRANSFER.amount } },
  },
  {
    kind: 'confirmation',
    shows: 'an approval',
    request: (app) => app.browserOf('signedIn').post('/transfer', TRANSFER),
    answer: { approvedBy: 'token' },
  },
];

it('keeps a fixture and a probe for every kind of record, in the format that is written today', async () => {
  const state = await produceState();
  const format = state.entries.user[0].value.v;
  if (process.env.WRITE_FIXTURES) writeFixtures(format, state);

  // A reply for a double click lives for seconds. The first release called it a parcel.
  const lasting = (entries: object) =>
    new Set(Object.keys(entries).filter((kind) => !['reply', 'parcel'].includes(kind)));
  const kinds = lasting(state.entries);
  expect(lasting(readFixtures(format).entries)).toEqual(kinds);
  expect(new Set(['session', ...PROBES.map(({ kind }) => kind)])).toEqual(kinds);
});

describe.each(keptFormats())('format %i', (format) => {
  it.each(PROBES)('of $kind opens, with $shows', async ({ options, request, answer }) => {
    const app = await openState(readFixtures(format), options);
    expect((await request(app)).body).toMatchObject(answer);
  });

  it("of a double click's reply is left to expire, and its repeat leads to the login page", async () => {
    const app = await openState(readFixtures(format));
    const repeat = await app.browserOf('doubleClicking').verify(app.sim.addToken(ERINS_TOKEN).code());
    expect(repeat.body).toMatchObject({ error: 'no_challenge', location: '/login' });
  });

  it('of a session opens, signed in or parked', async () => {
    const app = await openState(readFixtures(format));
    expect(await app.browserOf('signedIn').whoAmI()).toBe('alice');
    expect(await app.browserOf('parked').whoAmI()).toBeUndefined();
    expect((await app.browserOf('parked').get('/vip')).body.step).toBe('verify');
  });
});

describe('a newer format', () => {
  const latest = Math.max(...keptFormats());

  it.each(PROBES)('of $kind is an error, and does not hide $shows', async ({ kind, options, request }) => {
    const state = readFixtures(latest);
    for (const { value } of state.entries[kind]) value.v = latest + 1;
    const app = await openState(state, options);

    expect(answerOf(await request(app))).toBe('503 unavailable');
    expect(app.events).toContainEqual(
      expect.objectContaining({ type: 'outage', message: expect.stringContaining('Upgrade') }),
    );
  });

  it.each(['owners', 'claim', 'sends', 'enrollment', 'confirmation'])(
    'of %s does not stop a login that needs none',
    async (kind) => {
      const state = readFixtures(latest);
      for (const { value } of state.entries[kind]) value.v = latest + 1;
      const app = await openState(state);
      const browser = app.browserOf('parked');

      await browser.post('/vip/recover', { code: app.held.recoveryCodes[0] });
      expect(await browser.whoAmI()).toBe('alice');
    },
  );

  it('of a session is no proof, even while old sessions are trusted', async () => {
    const state = readFixtures(latest);
    for (const entry of state.entries.session) {
      entry.value = JSON.parse(JSON.stringify(entry.value).replace(/("v\\?":)\d+/, `$1${latest + 1}`));
    }
    const app = await openState(state, { trustOldSessionsUntil: new Date('2099-01-01') });

    expect(await app.browserOf('signedIn').whoAmI()).toBeUndefined();
    expect(answerOf(await app.browserOf('parked').get('/vip'))).toBe('401 no_challenge');
  });
});
