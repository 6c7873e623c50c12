import { ClientSSLSecurity, createClientAsync, type Client } from 'soap';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startSimulator, type Simulator } from '../../src/simulator';
import { NUMBER, otherThan, RFC_SECRET, WRONG } from '../simulator/raw-client';
import { describeWithSchema, schemaFile } from './schema';

describeWithSchema("the plain soap package, reading the vendor's WSDL", () => {
  let sim: Simulator;
  const clients: Record<string, Client> = {};

  beforeAll(async () => {
    sim = await startSimulator({ lockAfter: 2 });
    const { url, certificate, key, ca } = sim.clientOptions;
    for (const service of ['val', 'prov', 'mgmt', 'txn']) {
      // The WSDL names a real host. No client exists without this endpoint in its place.
      const endpoint = `${url}/${service}/soap`;
      const client = await createClientAsync(schemaFile('vip_auth.wsdl'), { endpoint, disableCache: true });
      client.setSecurity(
        new ClientSSLSecurity(Buffer.from(key), Buffer.from(certificate), Buffer.from(ca), { proxy: false }),
      );
      clients[service] = client;
    }
  });
  afterAll(() => sim.close());

  async function call(service: string, operation: string, fields: object = {}) {
    const [result] = await clients[service][`${operation}Async`]({
      attributes: { Version: '3.1', Id: 'plain1' },
      ...fields,
    });
    expect(result.attributes.RequestId).toBe('plain1');
    return { ...result, code: result.Status.ReasonCode };
  }

  const code = async (...request: Parameters<typeof call>) => (await call(...request)).code;

  it("goes through a token's life", async () => {
    const token = sim.addToken({ secret: RFC_SECRET });
    const TokenId = token.id;
    const status = async () =>
      (await call('mgmt', 'GetTokenInformation', { TokenId })).TokenInformation.TokenStatus;
    const validate = (OTP: string) => call('val', 'Validate', { TokenId, OTP });

    expect((await call('prov', 'GetServerTime')).Timestamp).toBeInstanceOf(Date);
    expect(await status()).toBe('NEW');
    expect(await call('mgmt', 'ActivateToken', { TokenId, OTP1: token.code() })).toMatchObject({
      code: '0000',
      SameInitialState: false,
    });
    expect((await validate(token.code())).code).toBe('0000');

    token.drift(30);
    expect(await code('val', 'Synchronize', { TokenId, OTP1: token.code(), OTP2: token.code() })).toBe(
      '0000',
    );

    expect([(await validate(WRONG)).code, (await validate(WRONG)).code, await status()]).toEqual([
      '49B5',
      '49B5',
      'LOCKED',
    ]);
    expect(await code('mgmt', 'CheckOTP', { TokenId, OTP1: token.code() })).toBe('0000');
    expect(await code('mgmt', 'UnlockToken', { TokenId })).toBe('0000');

    expect(await code('mgmt', 'DisableToken', { TokenId, Reason: 'TemporarilyUnavailable' })).toBe('0000');
    const { TemporaryPassword } = await call('mgmt', 'GenerateTemporaryPassword', {
      TokenId,
      OneTimeUseOnly: true,
    });
    expect((await validate(TemporaryPassword)).TokenCategoryDetails.FormFactor).toBe('TMPPWD');
    expect(await code('mgmt', 'EnableToken', { TokenId })).toBe('0000');

    const TokenIds = [sim.addToken({ state: 'enabled' }).id, TokenId];
    const multiple = await call('val', 'ValidateMultiple', {
      TokenIds,
      OTP: token.code(),
      SendSuccessfulTokenId: true,
    });
    expect(multiple.SuccessfulTokenId).toBe(TokenId);

    expect(await code('mgmt', 'DeactivateToken', { TokenId, Reason: 'Returned' })).toBe('0000');
    expect([await status(), (await validate(token.code())).code]).toEqual(['INACTIVE', '4996']);
  });

  it.each(['SMS', 'Voice'])("goes through a phone's life, by %s", async (type) => {
    const TokenId = { attributes: { type }, $value: NUMBER };
    const received = () => sim.inbox.at(-1)!.code;

    expect(await code('prov', 'Register', { TokenId, DeliverOTP: true })).toBe('0000');
    expect(await code('mgmt', 'ActivateToken', { TokenId, OTP1: received() })).toBe('0000');
    expect(await code('prov', 'Register', { TokenId })).toBe('4E1B');

    expect(await code('val', 'SendOTP', { TokenId, SMSDeliveryInfo: { Message: 'Use _OTP_' } })).toBe('0000');
    expect(await code('val', 'Validate', { TokenId, OTP: otherThan(received()) })).toBe('49B5');
    expect(
      (await call('val', 'Validate', { TokenId, OTP: received() })).TokenCategoryDetails.FormFactor,
    ).toBe(type.toUpperCase());

    const { TxnId } = await call('txn', 'DeliverTxnOTP', { Destination: TokenId });
    expect(await code('txn', 'VerifyTxnOTP', { TxnId, TxnOTP: received() })).toBe('0000');

    expect(await code('mgmt', 'DisableToken', { TokenId })).toBe('0000');
    expect(await code('val', 'SendOTP', { TokenId })).toBe('4993');
    expect(await code('mgmt', 'EnableToken', { TokenId })).toBe('0000');
    expect(await code('mgmt', 'DeactivateToken', { TokenId })).toBe('0000');
    expect((await call('mgmt', 'GetTokenInformation', { TokenId })).TokenInformation).toMatchObject({
      TokenId,
      TokenStatus: 'INACTIVE',
    });
  });
});
