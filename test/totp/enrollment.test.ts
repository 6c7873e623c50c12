import { describe, expect, it } from 'vitest';
import { createVip } from '../../src';
import { Agent } from '../help-desk/agent';
import { grantInHeader } from '../support/api';
import { passSeconds } from '../support/clock';
import { collect } from '../support/collect';
import { answer, eventsOf, storedSessions } from '../support/observe';
import { afterPassword, parked, signedIn, wrongCode } from '../support/steps';
import { enrollWith, giveAuthenticator, KEY, scan, useTotp } from './authenticator';

const start = useTotp();

const secretOn = ({ html }: Agent) => /data-vip-copy="(\w+)"/.exec(html)?.[1];

describe.each(['browser', 'mobile'] as const)('a first enrollment in a %s client', (kind) => {
  async function setUp(options = {}) {
    const app = await start({ api: { onLogin: grantInHeader }, ...options });
    const client = app[kind]();
    await client.password('alice');
    return { app, client };
  }

  it('signs the user in and gives recovery codes, with no call to VIP', async () => {
    const { app, client } = await setUp();
    expect((await client.get('/vip')).body).toMatchObject({ step: 'enroll' });
    const { body } = await enrollWith(client, (await scan(client)).code(), { label: 'Work phone' });
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ type: 'totp', label: 'Work phone' }]);
    expect(body.recoveryCodes).toHaveLength(10);
    expect(await client.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual([]);
    expect(eventsOf(app, 'factor_added')).toMatchObject([{ factor: { type: 'totp' } }]);
  });

  it("names the entry after the app and the user's profile", async () => {
    const users = { profile: () => ({ name: 'Ann & Co' }) };
    const { client } = await setUp({ appName: 'Bank #1', users });
    const { uri, secret } = (await client.post('/vip/enroll/totp/start')).body;
    expect(uri).toContain(`otpauth://totp/Bank%20%231:Ann%20%26%20Co?secret=${secret}&issuer=Bank%20%231&`);
  });

  it('keeps the secret after a wrong code, and shows another client another', async () => {
    const { app, client } = await setUp();
    const phone = await scan(client);
    expect(answer(await enrollWith(client, wrongCode()))).toBe('422 invalid_code');
    expect((await scan(client)).secret).toBe(phone.secret);

    const other = app[kind]();
    await other.password('alice');
    expect(answer(await enrollWith(other, phone.code()))).toBe('422 code_expired');
    expect((await scan(other)).secret).not.toBe(phone.secret);
    // For ten seconds, an API client that repeats a code gets the same reply.
    passSeconds(11);
    expect(answer(await enrollWith(other, phone.code()))).toBe('422 invalid_code');
    expect(answer(await enrollWith(client, phone.code()))).toBe('200');
  });

  it('does not let the code that enrolled sign in again', async () => {
    const { app, client } = await setUp();
    const phone = await scan(client);
    await enrollWith(client, phone.code());
    const later = await parked(app);
    expect(answer(await later.verify(phone.code()))).toBe('422 invalid_code');
    expect(answer(await later.verify(phone.code(1)))).toBe('200');
  });

  it('ends when the owner has enrolled elsewhere', async () => {
    const { app, client } = await setUp();
    const phone = await scan(client);
    await app.giveToken('alice');
    expect((await enrollWith(client, phone.code())).status).toBe(401);
    expect((await client.post('/vip/enroll/totp/start')).status).toBe(401);
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ type: 'token' }]);
  });
});

describe('the page', () => {
  it('keeps its secret over a reload, a wrong code and another process, and is never cached', async () => {
    const app = await start();
    const browser = await parked(app);
    const page = await new Agent(browser).open('/vip/enroll/totp');
    const secret = secretOn(page)!;
    expect(page.text).toContain(secret.match(/..../g)!.join(' '));
    expect(page.html).toContain(`href="otpauth://totp/alice?secret=${secret}&amp;`);
    expect(page.headers['cache-control']).toContain('no-store');

    expect(secretOn(await page.open('/vip/enroll/totp'))).toBe(secret);
    expect(secretOn(await page.submit({ code: wrongCode() }))).toBe(secret);
    const elsewhere = new Agent(browser.copy((await app.another()).url));
    expect(secretOn(await elsewhere.open('/vip/enroll/totp'))).toBe(secret);
    expect(page.history.join()).not.toContain(secret);
  });

  it('gives a script no secret by GET', async () => {
    const browser = await parked(await start());
    const { secret } = await scan(browser);
    expect((await browser.get('/vip/enroll/totp')).text).not.toContain(secret);
  });

  it('gives a new secret for a second app', async () => {
    const browser = await parked(await start());
    const first = await scan(browser);
    await enrollWith(browser, first.code());
    const second = await scan(browser);
    expect(second.secret).not.toBe(first.secret);
    expect(answer(await enrollWith(browser, second.code()))).toBe('200');
  });
});

describe("advice about the phone's clock", () => {
  it.each([-20, -2, 2, 20])('comes with a code that is %d steps off', async (steps) => {
    const browser = await parked(await start());
    const { body } = await enrollWith(browser, (await scan(browser)).code(steps));
    expect(body).toMatchObject({ error: 'invalid_code', message: expect.stringMatching(/clock|time/) });
  });

  it('does not come with any other wrong code, or at a login', async () => {
    const app = await start();
    const browser = await parked(app, 'bob');
    await scan(browser);
    expect((await enrollWith(browser, wrongCode())).text).not.toMatch(/clock|time/);

    const phone = await giveAuthenticator(app);
    const login = await parked(app);
    const [near, far] = [await login.verify(phone.code(3)), await login.verify(wrongCode())];
    expect(near.text).not.toMatch(/clock|time/);
    expect(Object.keys(near.body)).toEqual(Object.keys(far.body));
  });
});

describe('who may enroll', () => {
  const both = async (browser) => [
    answer(await browser.post('/vip/enroll/totp/start')),
    answer(await enrollWith(browser, '123456')),
  ];

  it('not somebody with only the password of a user who has a factor', async () => {
    const app = await start();
    await app.giveToken('alice');
    const browser = await parked(app);
    expect(await both(browser)).toEqual(['401 second_factor_required', '401 second_factor_required']);
    expect((await browser.page('/vip/enroll/totp')).text).not.toContain('otpauth');
  });

  it('not a user who still needs an invitation', async () => {
    const app = await start({ firstFactor: 'invitation' });
    const { code } = await app.vip.admin.invite('alice');
    const browser = await parked(app);
    expect(await both(browser)).toEqual(['403 forbidden', '403 forbidden']);
    await browser.post('/vip/invitation', { code });
    expect(answer(await enrollWith(browser, (await scan(browser)).code()))).toBe('200');
  });

  it('not a session whose last check is old, until it has passed a step-up', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const phone = await scan(browser);
    passSeconds(1200);
    expect(await both(browser)).toEqual(['403 step_up_required', '403 step_up_required']);
    await browser.verify(token.code());
    expect(answer(await enrollWith(browser, phone.code()))).toBe('200');
  });

  it('not a user whose policy lists other methods', async () => {
    const browser = await parked(await start({ policy: () => ({ methods: ['token'] }) }));
    expect((await browser.post('/vip/enroll/totp/start')).status).toBe(403);
    expect((await browser.get('/vip/enroll')).body.types).toEqual(['token']);
  });

  it('nobody for a sixth app', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    for (const letter of 'ABCDE') await giveAuthenticator(app, 'alice', letter.repeat(32));
    expect(answer(await browser.post('/vip/enroll/totp/start'))).toMatch(/too_many_factors$/);
  });

  it('nobody without the option', async () => {
    const browser = await parked(await start({ totp: false }));
    expect((await browser.post('/vip/enroll/totp/start')).status).toBe(404);
    expect((await browser.get('/vip/enroll')).body.types).not.toContain('totp');
  });
});

it('the secret is in no event, notice, session, report, list or export of a user', async () => {
  const told: unknown[] = [];
  const app = await start({
    activityDays: 30,
    users: { profile: () => ({ name: 'Alice', email: 'alice@example.com' }) },
    notify: (message) => void told.push(message),
    audit: (entry) => void told.push(entry),
  });
  const browser = await afterPassword(app);
  const phone = await scan(browser);
  told.push(await storedSessions(app));
  told.push((await enrollWith(browser, phone.code())).body);
  const { admin } = app.vip;
  told.push(
    (await browser.get('/vip/factors')).body,
    (await browser.page('/vip/factors')).text,
    (await (await parked(app)).get('/vip')).body,
    await admin.inspect('alice'),
    await admin.exportUser('alice'),
    await admin.activity('alice'),
    await collect(admin.list()),
    await collect(admin.transfer.exportRows()),
    await admin.erase('alice'),
    app.events,
  );
  expect(JSON.stringify(told)).toContain('"totp"');
  expect(JSON.stringify(told)).not.toContain(phone.secret);
});

it.each([{}, { encryption: { keys: [KEY], seal: false } }])(
  'the option totp is refused with %j',
  async (more) => {
    const { client } = await start();
    expect(() => createVip({ client, totp: true, ...more })).toThrow('totp needs the option encryption');
  },
);
