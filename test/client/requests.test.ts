import { expect, test } from 'vitest';
import { writeRequest } from '../../src/soap/request';
import { clientFor, failureOf, LOGIN, SOAP_11, SOAP_12, startStub, yes } from './stub';

const credential = LOGIN.credential;
const sms = { id: '12025550100', type: 'sms' } as const;
const voice = { id: '12025550100x,12', type: 'voice' } as const;
const call = { phone: sms.id, template: 'Payment' };

test('SOAP 1.1 is the default, and 1.2 changes the envelope and the headers', async () => {
  const { client, url, seen } = await startStub();
  await client.validate(LOGIN);
  await clientFor({ url, soapVersion: '1.2' }).validate(LOGIN);
  expect(seen[0].headers).toMatchObject({ 'content-type': 'text/xml; charset=utf-8', soapaction: '""' });
  expect(seen[0].body).toContain(SOAP_11);
  expect(seen[1].headers['content-type']).toBe('application/soap+xml; charset=utf-8');
  expect(seen[1].headers).not.toHaveProperty('soapaction');
  expect(seen[1].body).toContain(SOAP_12);
});

test("an operation's path is added to the base", async () => {
  const { url, seen } = await startStub();
  const client = clientFor({ url: `${url}/gateway/` });
  await client.validate(LOGIN);
  await client.getServerTime();
  await client.checkOtp(LOGIN);
  await client.verifyTxnOtp({ transactionId: 'ABCDEF', code: '1234' });
  expect(seen.map(({ path }) => path)).toEqual(
    ['val', 'prov', 'mgmt', 'txn'].map((name) => `/gateway/${name}/soap`),
  );
});

test('ids start with the prefix, and the authorizer comes first, except in GetServerTime', async () => {
  const { client, seen } = await startStub(undefined, {
    requestIdPrefix: 'BANK',
    authorizerAccountId: 'parent',
  });
  await client.validate(LOGIN);
  await client.validate({ ...LOGIN, authorizerAccountId: 'other' });
  await client.getServerTime({ authorizerAccountId: 'other' });
  expect(seen[0].id).toMatch(/^BANK[a-z\d]{19,36}$/);
  expect(seen[0].body).toContain('"><AuthorizerAccountId>parent</AuthorizerAccountId><TokenId>');
  expect(seen[1].body).toContain('<AuthorizerAccountId>other<');
  expect(seen[2].body).not.toContain('Authorizer');
});

test('the WSDL of each service decides the order of the elements, whatever the order given', async () => {
  const main = await writeRequest('wsdl/vip.wsdl', '1.1', 'Validate', { OTP: '123456', TokenId: 'A' });
  expect(main.body).toContain('<TokenId>A</TokenId><OTP>123456</OTP>');

  const push = await writeRequest('wsdl/user-services.wsdl', '1.1', 'AuthenticateCredentials', {
    pushAuthData: { displayParameters: [{ Value: 'v', Key: 'k' }] },
    credentials: { credentialType: 'T', credentialId: 'A' },
    requestId: 'id',
  });
  expect(push.body).toContain(
    '<requestId>id</requestId><credentials><credentialId>A</credentialId><credentialType>T</credentialType></credentials>' +
      '<pushAuthData><displayParameters><Key>k</Key><Value>v</Value></displayParameters></pushAuthData>',
  );
});

test("a user's text stays text", async () => {
  const { client, seen } = await startStub((r) => yes(r, '<TxnId>ABCDEF</TxnId>'));
  await client.sendOtp({ credential: sms, message: '<![CDATA[</Message>&é {0} $& _OTP_\r\n]]>' });
  await client.submitTxnVerification({
    ...call,
    params: { '<![CDATA["]]>': '<b>', $xml: '<c/>', amount: 12.5 },
  });
  expect(seen[0].body).toContain(
    '<Message>&lt;![CDATA[&lt;/Message&gt;&amp;é {0} $&amp; _OTP_&#13;&#10;]]&gt;</Message>',
  );
  expect(seen[1].body).toContain(
    '<NamedParam name="&lt;![CDATA[&quot;]]&gt;">&lt;b&gt;</NamedParam><NamedParam name="$xml">&lt;c/&gt;</NamedParam><NamedParam name="amount">12.5</NamedParam>',
  );
});

test("only the delivery settings for the phone's type are sent", async () => {
  const { client, seen } = await startStub();
  const both = { message: '_OTP_', voice: { language: 'en-US' } };
  await client.sendOtp({ credential: sms, ...both });
  await client.sendOtp({ credential: voice, ...both });
  expect(seen[0].body).toContain(
    '<TokenId type="SMS">12025550100</TokenId><SMSDeliveryInfo><Message>_OTP_</Message></SMSDeliveryInfo></SendOTP>',
  );
  expect(seen[1].body).toContain(
    'x,12</TokenId><VoiceDeliveryInfo><AuthentifyVoiceDeliveryInfo><Language>en-US</Language></AuthentifyVoiceDeliveryInfo></VoiceDeliveryInfo></SendOTP>',
  );
});

test('a wrong response counts against a signer unless the caller says otherwise', async () => {
  const { client, seen } = await startStub();
  await client.validateCR({ credentials: [credential], challenge: '1'.repeat(40), response: '123456' });
  expect(seen[0].body).toMatch(/<HexChallenge>1{40}<\/HexChallenge>.*<CheckOnly>false</);
});

test.each<[string, unknown, string]>([
  ['validate', undefined, 'The argument must be an object: { credential, code'],
  ['validate', { credential }, '"code"'],
  ['validate', { credential, code: 123456 }, '"code" must be a string'],
  ['validate', { credential, code: '98765' }, '"code"'],
  ['validate', { credential, code: '987654\n' }, '"code"'],
  ['validate', { credential, code: { $xml: '987654' } }, '"code"'],
  ['validate', { credential, otp: '987654' }, 'no field "otp". Did you mean "code"?'],
  ['validate', { ...LOGIN, credential: null }, '"credential"'],
  ['validate', { ...LOGIN, credential: 'A'.repeat(41) }, '"credential"'],
  ['validate', { ...LOGIN, credential: 'A\0' }, '"credential"'],
  ['validate', { ...LOGIN, credential: { id: '+12025550100', type: 'sms' } }, '"credential.id"'],
  ['validate', { ...LOGIN, credential: { id: 'A', type: '__proto__' } }, '"credential.type"'],
  ['validate', { ...LOGIN, signal: {} }, '"signal"'],
  ['validate', { ...LOGIN, authorizerAccountId: 'a-b' }, '"authorizerAccountId"'],
  [
    'validateMultiple',
    { credentials: [credential], code: '987654' },
    '"credentials" must be an array of 2 to 5',
  ],
  ['validateMultiple', { credentials: Array(6).fill(credential), code: '987654' }, '"credentials"'],
  ['validateMultiple', { credentials: [credential, 7], code: '987654' }, '"credentials[1]"'],
  ['validateCR', { credentials: [credential], challenge: '98765', response: '987654' }, '"challenge"'],
  ['synchronize', LOGIN, '"nextCode"'],
  ['activateToken', { credential, nextCode: '987654' }, '"code"'],
  ['disableToken', { credential, reason: 'Temporarily Unavailable' }, '"reason" must be one of'],
  ['register', { credential: sms, deliver: 'no' }, '"deliver"'],
  ['sendOtp', { credential: sms, message: 'No place for it' }, '"message"'],
  ['sendOtp', { credential: sms, message: '_OTP_'.padEnd(160) }, '"message"'],
  ['sendOtp', { credential: sms, message: '_OTP_\ud800' }, '"message"'],
  ['sendOtp', { credential: voice, voice: { language: 'en_US' } }, '"voice.language"'],
  ['setTemporaryPassword', { credential, password: '9876543' }, '"password"'],
  ['setTemporaryPwdExpiration', { credential, expiresAt: new Date(NaN) }, '"expiresAt"'],
  [
    'sendTemporaryPassword',
    { credential, to: sms, gateway: { id: 'a', password: '98765!' } },
    '"gateway.password"',
  ],
  ['deliverTxnOtp', { to: { ...voice, type: 'sms' } }, '"to.id"'],
  ['submitTxnVerification', { ...call, template: 'abc' }, '"template"'],
  ['submitTxnVerification', { ...call, params: { ...Array(17).fill('a') } }, '"params"'],
  ['submitTxnVerification', { ...call, params: { amount: {} } }, '"params.amount"'],
  ['pollTxnVerification', { transactionId: 'a' }, '"transactionId"'],
])('%s refuses a wrong argument by name, before any call: case %#', async (method, args, message) => {
  const { client, seen } = await startStub();
  const error = await failureOf(client[method](args));
  expect(error).toMatchObject({ code: 'invalid_argument', kind: 'request', outcome: 'not_sent' });
  expect(error.message).toContain(message);
  expect(error.message).not.toMatch(/98765|5550100/);
  expect(seen).toEqual([]);
});
