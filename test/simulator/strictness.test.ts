import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { envelope, NAMESPACE, RawClient, SOAP_11, SOAP_12, useSimulator, WRONG } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const TokenId = 'VSMB00000001';
const VALID = envelope('Validate', { TokenId, OTP: WRONG });

describe('the service refuses', () => {
  it('a client with no certificate', async () => {
    const untrusted = new RawClient(sim.clientOptions, { cert: undefined, key: undefined });
    expect(await untrusted.code('GetServerTime')).toBe('4e02');
    untrusted.close();
  });

  it('a certificate from another authority', async () => {
    vi.resetModules();
    const { certificates } = await import('../../src/simulator/certificates');
    const untrusted = new RawClient(sim.clientOptions, (await certificates()).client);
    expect(await untrusted.code('GetServerTime')).toBe('4e02');
    untrusted.close();
  });

  it('an operation on the wrong path, in an ErrorResponse with status 200', async () => {
    const reply = await raw.post('/mgmt/soap', VALID);
    expect(reply).toMatchObject({
      status: 200,
      code: '4e10',
      body: expect.stringContaining('<ErrorResponse RequestId="r1"'),
    });
  });

  it('an unknown path, method, content type, operation or version', async () => {
    expect((await raw.post('/soap', VALID)).code).toBe('4e00');
    expect((await raw.post('/val/soap', VALID, { method: 'PUT' })).code).toBe('4e00');
    expect((await raw.post('/val/soap', VALID, { contentType: 'application/json' })).code).toBe('4e00');
    expect(await raw.code('getTokenInformation', { TokenId })).toBe('4e14');
    expect(await raw.code('constructor')).toBe('4e14');
    expect((await raw.post('/val/soap', VALID.replace('3.1', '9.0'))).code).toBe('4e04');
  });

  it.each([
    ['elements out of order', envelope('Validate', { OTP: WRONG, TokenId }), 'TokenId'],
    ['a missing element', envelope('Validate', { TokenId }), 'OTP'],
    ['an unknown element', envelope('Validate', { TokenId, OTP: WRONG, Extra: '' }), 'Extra'],
    ['a short code', envelope('Validate', { TokenId, OTP: '12345' }), 'OTP'],
    ['a padded code', envelope('Validate', { TokenId, OTP: ` ${WRONG}` }), 'OTP'],
    ['an unknown type', envelope('Validate', { 'TokenId type="sms"': TokenId, OTP: WRONG }), 'type'],
    [
      'a prefixed type',
      envelope('Validate', { [`TokenId xmlns:v="${NAMESPACE}" v:type="SMS"`]: TokenId, OTP: WRONG }),
      'type',
    ],
    ['an unqualified element', envelope('Validate', { TokenId, 'OTP xmlns=""': WRONG }), 'OTP'],
    [
      'one ID for ValidateMultiple',
      envelope('ValidateMultiple', { TokenIds: TokenId, OTP: WRONG }),
      'TokenIds',
    ],
    ['six IDs', envelope('ValidateMultiple', { TokenIds: Array(6).fill(TokenId), OTP: WRONG }), 'TokenIds'],
    ['a message outside SMSDeliveryInfo', envelope('SendOTP', { TokenId, Message: '_OTP_' }), 'Message'],
    ['no version', VALID.replace('Version="3.1"', ''), 'Version'],
    ['a long request id', VALID.replace('r1', 'r'.repeat(41)), 'Id'],
    ['another namespace', VALID.replace('https://schemas.vip', 'http://schemas.vip'), 'Body'],
    ['SOAP 1.2 sent as text/xml', VALID.replace(SOAP_11, SOAP_12), 'Envelope'],
    ['a DOCTYPE', `<!DOCTYPE e>${VALID}`, 'DOCTYPE'],
    ['broken XML', VALID.slice(0, -5), 'XML'],
    ['an empty body', '', 'XML'],
    ['a huge body', VALID + ' '.repeat(100_000), 'bytes'],
  ])('%s', async (_name, body, culprit) => {
    const reply = await raw.post('/val/soap', body);
    expect([reply.code, reply.field('ErrorDetail')]).toEqual(['4e00', expect.stringContaining(culprit)]);
  });

  it('any damaged request with a reason code', async () => {
    const position = fc.nat(VALID.length);
    const property = fc.asyncProperty(
      position,
      fc.nat(12),
      fc.string({ unit: 'binary', maxLength: 4 }),
      async (at, cut, noise) => {
        const reply = await raw.post('/val/soap', VALID.slice(0, at) + noise + VALID.slice(at + cut));
        expect(reply.code).toMatch(/^4/);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('the service takes', () => {
  it('SOAP 1.2, and answers in kind', async () => {
    const request = envelope('GetServerTime').replace(SOAP_11, SOAP_12);
    const reply = await raw.post('/prov/soap', request, {
      contentType: 'application/soap+xml; charset=utf-8',
    });
    expect(reply).toMatchObject({
      code: '0000',
      body: expect.stringContaining(SOAP_12),
      contentType: expect.stringContaining('application/soap+xml'),
    });
  });

  it('any prefix, a header, a BOM, comments, CDATA and white space', async () => {
    const token = sim.addToken({ state: 'enabled' });
    const request = `\ufeff<?xml version="1.0"?>
      <Envelope xmlns="${SOAP_11}" xmlns:v="${NAMESPACE}"><Header/><Body>
        <v:Validate Version="3.1"> <!-- no id -->
          <v:AuthorizerAccountId>42</v:AuthorizerAccountId>
          <v:TokenId>${token.id}</v:TokenId> <v:OTP><![CDATA[${token.code()}]]></v:OTP>
        </v:Validate>
      </Body></Envelope>`;
    expect((await raw.post('/val/soap', request)).code).toBe('0000');
  });
});
