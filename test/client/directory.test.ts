import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { envelope, failureOf, startStub, USER_SERVICES, userReply, type Seen } from './stub';

const ALICE = { userId: 'alice' };
const LOGIN = { ...ALICE, code: 'SECRET' };

const tag = (name: string, content: string | number) => `<${name}>${content}</${name}>`;

/** The elements of a usable token. A test replaces those that it is about. */
const TOKEN = {
  id: tag('credentialId', 'VSMT12345678'),
  type: tag('credentialType', 'STANDARD_OTP'),
  state: tag('credentialStatus', 'ENABLED'),
  category: tag('tokenCategoryDetails', tag('FormFactor', 'MOBILE')),
  info: tag('tokenInfo', tag('Adapter', 'OATH_TIME') + tag('ExpirationDate', '2040-01-02T03:04:05Z')),
  binding: tag('bindingDetail', tag('bindStatus', 'ENABLED') + tag('friendlyName', 'Work &amp; play')),
  push: tag('pushAttributes', tag('Key', 'PUSH_ENABLED') + tag('Value', 'TRUE')),
};

const bound = (changes: Partial<typeof TOKEN> = {}) =>
  tag('credentialBindingDetail', Object.values({ ...TOKEN, ...changes }).join(''));

const user = (bindings: string[], changes: Record<string, string> = {}) =>
  Object.values({
    id: tag('userId', 'Alice'),
    created: tag('userCreationTime', '2020-01-02T03:04:05.678Z'),
    state: tag('userStatus', 'ACTIVE'),
    count: tag('numBindings', bindings.length),
    bindings: bindings.join(''),
    ...changes,
  }).join('');

async function clientGetting(content: string, status = '0000') {
  return (await startStub((request) => userReply(request, status, content))).client;
}

const lookUp = async (content: string) => (await clientGetting(content)).getUserInfo(ALICE);
const authenticate = async (content: string, status?: string) =>
  (await clientGetting(content, status)).authenticateUser(LOGIN);

describe('getUserInfo', () => {
  it('asks the query service for tokens and push attributes, and for no remembered browsers', async () => {
    const stub = await startStub((request) => userReply(request, '0000', user([])));
    await stub.client.getUserInfo(ALICE);
    expect(stub.seen[0].path).toBe('/vipuserservices/QueryService_1_10');
    expect(stub.seen[0].body).toContain(
      '<userId>alice</userId><iaInfo>false</iaInfo><includePushAttributes>true</includePushAttributes><includeTokenInfo>true</includeTokenInfo>',
    );
  });

  it('reads a user and their credentials, and ignores unknown elements', async () => {
    const flags = tag('isPinSet', 'false') + tag('isTempPasswordSet', 'true') + tag('novelty', 'x');
    expect(await lookUp(user([bound()], { flags }))).toEqual({
      requestId: expect.any(String),
      userId: 'Alice',
      state: 'active',
      createdAt: new Date('2020-01-02T03:04:05.678Z'),
      hasPin: false,
      hasTemporaryCode: true,
      credentials: [
        {
          credentialId: 'VSMT12345678',
          type: 'token',
          typeAtVip: 'STANDARD_OTP',
          state: 'enabled',
          binding: 'enabled',
          name: 'Work & play',
          canPush: true,
          expiresAt: new Date('2040-01-02T03:04:05Z'),
          formFactor: 'MOBILE',
          adapter: 'OATH_TIME',
        },
      ],
    });
  });

  it.each([
    ['DISABLED', 'disabled'],
    ['LOCKED', 'locked'],
    ['ACTIVE_SOON', 'unknown'],
  ])('reads the status %s as %s', async (status, state) => {
    expect(await lookUp(user([], { state: tag('userStatus', status) }))).toMatchObject({ state });
  });

  it('needs no more than a status and a count', async () => {
    const odd = { id: '', created: tag('userCreationTime', 'once'), flag: tag('isTempPasswordSet', 'maybe') };
    expect(await lookUp(user([], odd))).toMatchObject({
      userId: 'alice',
      createdAt: undefined,
      hasPin: false,
      hasTemporaryCode: false,
      credentials: [],
    });
  });

  const typed = (type: string) => ({ type: tag('credentialType', type) });
  it.each([
    ['an SMS number', typed('SMS_OTP'), { type: 'sms', canPush: false }],
    ['a voice number', typed('VOICE_OTP'), { type: 'voice' }],
    ['a newer type', typed('SECURITY_KEY'), { type: 'other', typeAtVip: 'SECURITY_KEY', canPush: false }],
    ['no type', { type: '' }, { type: 'other', typeAtVip: '' }],
    ['no ID', { id: '' }, { type: 'other', credentialId: '', canPush: false }],
    ['two IDs', { id: TOKEN.id + TOKEN.id }, { type: 'other' }],
    ['a lock', { state: tag('credentialStatus', 'LOCKED') }, { state: 'locked' }],
    ['no state', { state: '' }, { state: 'unknown' }],
    ['a newer state', { state: tag('credentialStatus', 'PENDING') }, { state: 'unknown' }],
    ['two states', { state: TOKEN.state + tag('credentialStatus', 'LOCKED') }, { state: 'unknown' }],
    ['no binding', { binding: '' }, { binding: 'unknown', name: undefined }],
    ['a disabled binding', { binding: TOKEN.binding.replace('EN', 'DIS') }, { binding: 'disabled' }],
    ['a newer binding state', { binding: TOKEN.binding.replace('ENABLED', 'NEW') }, { binding: 'unknown' }],
    ['an unreadable date', { info: tag('tokenInfo', tag('ExpirationDate', 'x')) }, { expiresAt: undefined }],
    ['no push attributes', { push: '' }, { type: 'token', canPush: false }],
    ['an unreadable push attribute', { push: TOKEN.push.replace('TRUE', 'soon') }, { canPush: false }],
  ])('lists a credential with %s, and the one after it', async (_name, changes, expected) => {
    const { credentials } = await lookUp(user([bound(changes), bound()]));
    expect(credentials).toMatchObject([expected, { type: 'token', state: 'enabled', binding: 'enabled' }]);
  });

  it.each([
    ['no status', { state: '' }],
    ['an empty status', { state: tag('userStatus', '') }],
    ['two statuses', { state: tag('userStatus', 'ACTIVE') + tag('userStatus', 'DISABLED') }],
    ['no count', { count: '' }],
    ['an unreadable count', { count: tag('numBindings', 'one') }],
    ['a negative count', { count: tag('numBindings', -1) }],
    ['a list that was cut short', { count: tag('numBindings', 2) }],
    ["another user's id", { id: tag('userId', 'alice2') }],
  ])('trusts no reply with %s', async (_name, changes) => {
    const error = await failureOf(lookUp(user([bound()], changes)));
    expect(error).toMatchObject({ code: 'invalid_reply', outcome: 'unknown', operation: 'GetUserInfo' });
  });

  it('keeps any user id as text', async () => {
    const stub = await startStub((request) => {
      const echo = /<userId>.*<\/userId>/su.exec(request.body)![0];
      return userReply(request, '0000', user([], { id: echo }));
    });
    for (const userId of ['<![CDATA[a]]>', 'a</userId><x>', 'R&D\\é\r\n{0}', '007', '😀'.repeat(128)]) {
      expect(await stub.client.getUserInfo({ userId })).toMatchObject({ userId });
    }
    expect(await stub.client.getUserInfo({ userId: ' padded ' })).toMatchObject({ userId: 'padded' });
  });

  it('sends nothing for an id that VIP cannot have', async () => {
    const stub = await startStub();
    for (const userId of ['', 'a'.repeat(129), 'a\0', 7, undefined]) {
      const error = await failureOf(stub.client.getUserInfo({ userId } as any));
      expect(error).toMatchObject({ code: 'invalid_argument', outcome: 'not_sent' });
    }
    expect(stub.seen).toEqual([]);
  });

  it('says that a user is unknown only if VIP says so of this request', async () => {
    const stub = await startStub((request) => userReply(request, '6003'));
    expect(await failureOf(stub.client.getUserInfo(ALICE))).toMatchObject({ code: 'unknown_user' });
    stub.answer = (request) => userReply({ ...request, id: 'another' }, '6003');
    expect(await failureOf(stub.client.getUserInfo(ALICE))).toMatchObject({ code: 'invalid_reply' });
  });

  it('asks again when the connection is lost', async () => {
    const stub = await startStub((request) =>
      stub.seen.length === 1 ? void request.socket.destroy() : userReply(request, '0000', user([])),
    );
    expect(await stub.client.getUserInfo(ALICE)).toMatchObject({ state: 'active' });
  });
});

describe('authenticateUser', () => {
  it('sends the code to the authentication service, and says which credential matched', async () => {
    const stub = await startStub((request) => userReply(request, '0000', TOKEN.id + TOKEN.type));
    expect(await stub.client.authenticateUser(LOGIN)).toEqual({
      requestId: stub.seen[0].id,
      credentialId: 'VSMT12345678',
      credentialType: 'STANDARD_OTP',
    });
    expect(stub.seen[0].path).toBe('/vipuserservices/AuthenticationService_1_10');
    expect(stub.seen[0].body).toContain('<userId>alice</userId><otpAuthData><otp>SECRET</otp></otpAuthData>');
  });

  it('names no credential if VIP names none', async () => {
    expect(await authenticate(tag('authnId', 'abc'))).toEqual({ requestId: expect.any(String) });
  });

  it('is never sent without a code', async () => {
    const stub = await startStub();
    for (const code of [undefined, '', '12345', 123456]) {
      const error = await failureOf(stub.client.authenticateUser({ ...ALICE, code } as any));
      expect(error.code).toBe('invalid_argument');
    }
    expect(stub.seen).toEqual([]);
  });

  it('is not repeated when the connection is lost', async () => {
    const stub = await startStub((request) => void request.socket.destroy());
    expect(await failureOf(stub.client.authenticateUser(LOGIN))).toMatchObject({ outcome: 'unknown' });
    expect(stub.seen).toHaveLength(1);
  });

  it.each([
    ['an empty ID', '<credentialId/>'],
    ['a nil ID', '<credentialId xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>'],
    ['two IDs', TOKEN.id + TOKEN.id],
    ['an ID in another namespace', '<credentialId xmlns="urn:other">VSMT12345678</credentialId>'],
    ['an ID inside another element', tag('winner', TOKEN.id)],
    ['a type and no ID', TOKEN.type],
    ['an empty type', `${TOKEN.id}<credentialType/>`],
    ['two types', TOKEN.id + TOKEN.type + TOKEN.type],
    ['a second status', tag('status', '6009')],
  ])('takes a success with %s for no yes', async (_name, content) => {
    expect(await failureOf(authenticate(content))).toMatchObject({ code: 'invalid_reply' });
  });

  it("takes no other request's success, and no failed reply, for a yes", async () => {
    const stub = await startStub();
    const errorResponse = ({ id }: Seen) =>
      `<ErrorResponse xmlns="${USER_SERVICES}">${tag('requestId', id)}${tag('status', '0000')}</ErrorResponse>`;
    const answers: (typeof stub.answer)[] = [
      (request) => userReply({ ...request, id: 'another' }, '0000'),
      (request) => userReply({ ...request, operation: 'GetUserInfo' }, '0000'),
      (request) => userReply(request, '6040'),
      (request) => envelope(errorResponse(request)),
      (request, res) => void res.writeHead(500).end(userReply(request, '0000')),
    ];
    for (stub.answer of answers) await failureOf(stub.client.authenticateUser(LOGIN));
  });

  it.each([
    ['6003', '', 'unknown_user', 'credential'],
    ['6006', '', 'unsupported_credential', 'credential'],
    ['6007', '', 'credential_unusable', 'credential'],
    ['6008', '', 'credential_unusable', 'credential'],
    ['600D', '4993', 'credential_disabled', 'credential'],
    ['6009', '', 'invalid_code', 'user'],
    ['6009', '49B5', 'invalid_code', 'user'],
    ['6009', '4FFF', 'invalid_code', 'user'],
    ['6009', '4923', 'next_code_required', 'user'],
    ['6009', '4E3F', 'code_expired', 'user'],
    ['6009', '4994', 'credential_locked', 'credential'],
    ['6009', '4E01', 'service_error', 'unavailable'],
    ['601B', '', 'user_unusable', 'credential'],
    ['601F', '', 'pin_required', 'configuration'],
    ['6FFF', '49B5', 'unknown_reason', 'unavailable'],
  ])('reads the status %s with the detail "%s" as %s', async (status, detail, code, kind) => {
    const error = await failureOf(authenticate(tag('detail', detail), status));
    expect(error).toMatchObject({ code, kind, outcome: 'refused', reasonCode: status.toLowerCase() });
  });

  it('says that the package sends no PIN', async () => {
    expect((await failureOf(authenticate('', '601F'))).message).toMatch(/has PINs on.*does not send one/);
  });

  it('keeps the code and phone numbers out of its errors', async () => {
    const error = await failureOf(authenticate(tag('detailMessage', 'SECRET to +1 202 555 0100'), '6009'));
    expect(error.detail).toBe('*** to +***');
    expect(inspect(error)).not.toContain('SECRET');
  });
});

it.each([
  ['6003', 'unknown_reason'],
  ['6007', 'unknown_reason'],
  ['6009', 'credential_unusable'],
  ['601B', 'credential_unusable'],
  ['601F', 'unknown_reason'],
])('a push, which names no user, reads the status %s as %s', async (status, code) => {
  const client = await clientGetting(tag('detail', '4923'), status);
  const error = await failureOf(client.authenticateCredentials({ credential: 'VSMT12345678' }));
  expect(error.code).toBe(code);
});
