import { describe, expect, it } from 'vitest';
import { fleet, NEW, rekey, withKeys } from '../encryption/support';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { useApps } from '../support/set-up';
import { comeBack, enrolled, miss, NUMBER, parked } from '../support/steps';
import { plantingStores } from './planted-fields';
import { formToken, optionsForRoutes, ROUTES, send } from './writing-routes';

const start = useApps({ frozenClock: true });

type Admin = TestApp['vip']['admin'];
type Alice = Awaited<ReturnType<typeof enrolled>>;

async function startPlanted() {
  const { options, ...found } = plantingStores();
  return { app: await start(optionsForRoutes(options)), ...found };
}

/** Alice has been busy, so that her records have their optional entries. */
async function busyUser(app: TestApp): Promise<Alice> {
  const alice = await enrolled(app);
  const phone = await app.givePhone('alice', NUMBER);
  await alice.browser.post('/vip/recovery-codes');
  await alice.browser.post('/vip/sessions/end-others');
  await app.browser().signIn('alice', alice.token, { remember: true });
  await app.vip.admin.temporaryCode('alice', phone);
  const stranger = await parked(app);
  await stranger.post('/vip/send', { factor: phone });
  await miss(stranger, 1, { factor: alice.factor });
  return alice;
}

// enableToken changes something only at VIP.
const READS_ONLY = [
  'as',
  'enableToken',
  'factors',
  'inspect',
  'findOwners',
  'exportUser',
  'activity',
  'list',
];

const ADMIN_CALLS: Record<string, (admin: Admin, alice: Alice) => Promise<unknown>> = {
  addFactor: (admin) => admin.addFactor('alice', { type: 'voice', credential: '+12025550177' }),
  suspend: (admin, { factor }) => admin.suspend('alice', factor),
  resume: (admin, { factor }) => admin.suspend('alice', factor).then(() => admin.resume('alice', factor)),
  remove: (admin, { factor }) => admin.remove('alice', factor),
  unlock: (admin, { factor, token }) => admin.unlock('alice', factor, { code: token.code() }),
  temporaryCode: (admin, { factor }) =>
    admin.temporaryCode('alice', factor).then(() => admin.temporaryCode('alice', factor)),
  clearTemporaryCode: (admin, { factor }) =>
    admin.temporaryCode('alice', factor).then(() => admin.clearTemporaryCode('alice', factor)),
  async startCallerCheck(admin) {
    const [, phone] = await admin.factors('alice');
    await admin.startCallerCheck('alice', phone.id);
    passSeconds(30);
    await admin.startCallerCheck('alice', phone.id);
  },
  async checkCaller(admin, { factor, token }) {
    await admin.checkCaller('alice', factor, { code: '000000' });
    await admin.checkCaller('alice', factor, { code: token.code() });
  },
  invite: (admin) => admin.reset('alice').then(() => admin.invite('alice')),
  async invitations(admin) {
    await admin.reset('alice');
    const write = () => Promise.resolve();
    await admin.invitations.inviteAll(['alice'], {
      replace: false,
      dryRun: false,
      write,
      onOutcome: () => undefined,
    });
  },
  clearLockout: (admin) => admin.clearLockout('alice'),
  revokeSessions: (admin) => admin.revokeSessions('alice'),
  reset: (admin) => admin.reset('alice'),
  erase: (admin) => admin.erase('alice'),
  reports: async ({ reports }) => expect((await reports.refresh()).refreshed).toBeGreaterThan(0),
  async transfer({ transfer }) {
    async function* rows() {
      for await (const row of transfer.exportRows()) {
        if (row.type === 'sms') yield { ...row, credential: '+12025550177', line: 2 };
      }
    }
    expect(await transfer.importRows(rows())).toMatchObject({ added: 1 });
  },
};

describe('fields that a later release added are kept', () => {
  it.each(Object.entries(ROUTES))('by %s', async (_name, route) => {
    const { app, losses } = await startPlanted();
    const prepared = await route.prepare({ app, user: 'alice', number: NUMBER });
    const { browser } = prepared;
    const reply = await send(browser, prepared, route.only ?? 'JSON', await formToken(app, browser));

    expect(await prepared.isDone(reply.body.recoveryCodes ?? [])).toBe(true);
    expect([...losses]).toEqual([]);
  });

  it.each(Object.entries(ADMIN_CALLS))('by admin.%s', async (_name, call) => {
    const { app, losses } = await startPlanted();
    await call(app.vip.admin, await busyUser(app));
    expect([...losses]).toEqual([]);
  });

  it('by admin.rekeying, which seals and decrypts each record with its text unchanged', async () => {
    const { process, entries, ofUser } = fleet(start);
    await busyUser(await process(optionsForRoutes({})));
    for (const [key, text] of entries) entries.set(key, text.replace(/}$/, ',"later":[1]}'));
    const stored = async () => [new Map(entries), await ofUser('alice', 'ledger')];
    const before = await stored();
    const app = await process(withKeys(NEW));
    await rekey(app);
    expect(await stored()).not.toEqual(before);
    await rekey(app, { decrypt: true });
    expect(await stored()).toEqual(before);
  });

  it('by misses, repeated steps, a return in a known browser and a logout', async () => {
    const { app, losses, rewritten } = await startPlanted();
    const { browser, token, factor } = await busyUser(app);
    await browser.post('/vip/sessions/end-others');
    await comeBack(browser);
    await miss(browser, 2, { factor });
    for (const letter of 'AB') await browser.post('/vip/recover', { code: letter.repeat(24) });
    await browser.verify(token.code(), { factor });
    expect(await browser.whoAmI()).toBe('alice');

    await browser.post('/vip/enroll/sms', { phone: '+12025550177' });
    passSeconds(61);
    await browser.post('/vip/enroll/resend');
    await browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    await app.vip.admin.remove('alice', factor);
    await browser.post('/logout');

    expect([...losses]).toEqual([]);
    expect([...rewritten]).toEqual(
      expect.arrayContaining(['user', 'owners', 'ledger', 'sends', 'challenge', 'enrollment', 'session']),
    );
  });

  it('has a row for every method of vip.admin that writes', async () => {
    const { admin } = (await start()).vip;
    expect([...Object.keys(ADMIN_CALLS), 'rekeying', ...READS_ONLY].sort()).toEqual(
      Object.keys(admin).sort(),
    );
  });
});
