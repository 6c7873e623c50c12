import type { AddressInfo } from 'node:net';
import { text as readAll } from 'node:stream/consumers';
import nodemailer from 'nodemailer';
import { SMTPServer } from 'smtp-server';
import { describe, expect, it, onTestFinished } from 'vitest';
import { composeInvitation, composeNotice, type Happening } from '../../src/flow/notices/compose';
import { createLanguages } from '../../src/i18n';
import { enrollToken, parked } from '../support/steps';
import { FIREFOX, startNotifying } from './support';

async function noticeOfAdding(label: string, options = {}, profile = {}) {
  const { app, users, messages } = await startNotifying({ appName: 'Bank', ...options });
  users.rows.set('alice', { ...users.rows.get('alice')!, ...profile });
  const browser = await parked(app);
  Object.assign(browser.headers, { 'User-Agent': FIREFOX, 'Accept-Language': 'ja' });
  await enrollToken(browser, app.sim.addToken({ id: 'VSST12345678' }), { label });
  return messages[0];
}

describe('a notice', () => {
  it("says what happened, when, from where and what to do, and not in the browser's language", async () => {
    const { text, ...message } = await noticeOfAdding('Key ring');
    expect(message).toMatchObject({
      to: 'alice@example.com',
      subject: 'Bank: A sign-in method was added',
      locale: 'en',
    });
    expect(text.replace(/When: .*\d:\d\d.*/, 'When: NOW')).toBe(
      [
        'Hello Alice Example,',
        'This method was added to your account: App or token (•••• 5678), named “Key ring”',
        'When: NOW\nBrowser: Firefox, Windows\nIP address: 127.0.0.1',
        'If this was you, there is nothing to do. If it wasn’t, change your password and contact your help desk at once.',
        'Bank\n',
      ].join('\n\n'),
    );
  });

  it('says that the help desk did it, but not who, from where, why or with which code', async () => {
    const { app, admin, messages } = await startNotifying();
    const { factor } = await app.giveToken('alice');
    const { code } = await admin
      .as('agent-17', { ip: '192.0.2.7', note: 'T-17' })
      .temporaryCode('alice', factor);
    expect(messages.map(({ text }) => text.includes('The help desk did this.'))).toEqual([true, true]);
    expect(JSON.stringify(messages)).not.toMatch(new RegExp(`agent-17|192\\.0|T-17|${code}`));
  });

  it('keeps names and labels as text, in the subject too', async () => {
    const messages = { en: { 'notify.factor_added.subject': '{name} added {factor}' } };
    const name = '<img src=x>\r\nBcc: eve {code}';
    const { subject, html, text } = await noticeOfAdding('<b>"$&"</b>', { messages }, { name });
    expect(subject).toBe(
      'Bank: <img src=x> Bcc: eve {code} added App or token (•••• 5678), named “<b>"$&"</b>”',
    );
    expect(text).toContain('<b>"$&"</b>');
    expect(html).not.toMatch(/<img|<b>/);
  });

  it.each([
    'https://evil/x',
    'See evil.example',
    'Call 202 555 0100',
    'help@evil.example',
    'evil.\u200bexample',
  ])('leaves out the label %j, which a mail program would make a link', async (label) =>
    expect((await noticeOfAdding(label)).text).toContain('App or token (•••• 5678)\n'),
  );

  it('in Arabic sets only the masked number from left to right, and not the words round it', async () => {
    const { text } = await noticeOfAdding('Key ring', {}, { locale: 'ar' });
    expect(text.match(/\u2066[^\u2069]*/g)).toEqual(['\u2066•••• 5678']);
  });

  it('names no domain of an address that was added', async () => {
    const codes: string[] = [];
    const { app, messages } = await startNotifying({ email: { send: ({ code }) => codes.push(code) } });
    const browser = await parked(app);
    await browser.post('/vip/enroll/email', { email: 'x@undo-this.example.com' });
    await browser.post('/vip/enroll/confirm', { code: codes[0] });
    expect(messages[0].text).toContain('Email (x•••@•••)\n');
  });

  it('names no address that a header has made up', async () => {
    const { app, messages } = await startNotifying({ first: ({ app }) => app.set('trust proxy', true) });
    const browser = await parked(app);
    browser.headers['X-Forwarded-For'] = 'evil.example';
    await enrollToken(browser, app.sim.addToken());
    expect(messages[0].text).not.toMatch(/evil|IP address/);
  });
});

const TYPES = [
  'factor_added',
  'factor_removed',
  'factor_suspended',
  'recovery_codes_made',
  'recovery_code_used',
  'temporary_code_issued',
  'user_reset',
  'push_denied',
  'locked_out',
  'new_browser',
] as const;

it.each(['en', 'de', 'es', 'fr', 'pt', 'ja', 'zh', 'ar'])(
  'every message is whole in %s, and has no link',
  (locale) => {
    const services: any = { settings: {}, languageFor: createLanguages().choose };
    const profile = { name: 'Ada', locale };
    const factor = { id: 'f', type: 'sms', label: 'Work', hint: '•••• 0100' } as const;
    const at = new Date();
    const happenings: Happening[] = [
      ...TYPES.map((type) => ({ type, at, factor, by: { ip: '192.0.2.7' } })),
      { type: 'factor_suspended', at, factor, by: 'carrier' },
      { type: 'user_reset', at, by: 'help_desk' },
    ];
    const all = happenings.map((happening) => composeNotice(services, profile, happening));
    all.push(composeInvitation(services, profile, { code: 'AAAA-BBBB-CCCC-DDDD', expiresAt: at }));

    expect(new Set(all.map(({ text }) => text)).size).toBe(all.length);
    for (const { subject, text, html, ...message } of all) {
      expect(subject + text).not.toMatch(/notify\.|\{\w+\}|undefined/);
      expect(html).not.toMatch(/href|src=|http/);
      expect(html).toContain(`lang="${locale}" dir="${locale === 'ar' ? 'rtl' : 'ltr'}"`);
      expect(message.locale).toBe(locale);
    }
  },
);

it('a notice goes through nodemailer to an SMTP server, as the manual shows', async () => {
  const received: { to: string[]; raw: string }[] = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    onData: (stream, { envelope }, done) =>
      readAll(stream).then((raw) =>
        done(void received.push({ to: envelope.rcptTo.map(({ address }) => address), raw })),
      ),
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => new Promise<void>((resolve) => server.close(resolve)));
  const mailer = nodemailer.createTransport(
    `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`,
  );

  const { app } = await startNotifying({
    notify: ({ to, subject, text, html }) =>
      mailer.sendMail({ from: 'security@example.com', to, subject, text, html }),
  });
  await enrollToken(await parked(app, '1005'), app.sim.addToken());
  await expect.poll(() => received, { timeout: 10_000 }).toHaveLength(1);

  const [{ to, raw }] = received;
  expect(to).toEqual(['zoe@example.com']);
  expect(raw).toMatch(/^Subject: =\?UTF-8\?Q\?Eine_Anmeldemethode/m);
  expect(raw).toMatch(/multipart\/alternative.*text\/plain.*Guten Tag Zo=C3=AB Sample.*text\/html/s);
});
