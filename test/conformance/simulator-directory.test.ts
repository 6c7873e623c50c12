import { expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { NUMBER, userServicesRequest, useSimulator, WRONG, type RawClient } from '../simulator/raw-client';
import { mutations } from './mutations';
import { complaints, describeWithSchema, USER_SERVICES } from './schema';

const EVERYTHING = { iaInfo: true, includePushAttributes: true, includeTokenInfo: true };

const verdictsOn = (envelopes: string[]) => complaints(envelopes, '1.1', USER_SERVICES);

describeWithSchema("conformance of the simulator's directory to the vendor's XSD", () => {
  let sim: Simulator;
  let raw: RawClient;
  useSimulator((...started) => ([sim, raw] = started));

  const getUserInfo = (userId: string, fields = {}) =>
    raw.callUserServices('GetUserInfo', { userId, ...fields });
  const authenticate = (userId: string, otp: string) =>
    raw.callUserServices('AuthenticateUser', { userId, otpAuthData: { otp } });
  const faultsInReplies = async () =>
    (await verdictsOn(sim.calls.map(({ reply }) => reply!))).filter(Boolean);

  it('holds for every kind of credential, in every state', async () => {
    const credentials = [
      ...(['phone', 'desktop', 'keyfob', 'authenticator'] as const).map((device) => sim.addToken({ device })),
      sim.addToken({ kind: 'signer' }),
      sim.addPhone({ number: NUMBER }),
      sim.addPhone({ number: `${NUMBER}x,12`, type: 'voice' }),
      sim.addPhone({ number: 'service1', type: 'service' }),
    ];
    const ann = sim.addUser({ id: 'ann', credentials });
    ann.bind({ id: 'CERT1', type: 'CERTIFICATE' }, { name: '<Zoë> & co', state: 'disabled' });
    ann.bind({ id: 'BROWSER1', type: 'IA' });
    sim.addUser({ id: 'bob', state: 'locked', credentials });
    sim.addUser({ id: 'new', state: 'disabled' }).setTemporaryCode();

    for (const state of ['new', 'enabled', 'disabled', 'locked', 'inactive'] as const) {
      for (const credential of credentials) credential.state = state;
      await getUserInfo('ann', EVERYTHING);
    }
    credentials[0].deactivateAsUnused();
    await getUserInfo('bob', EVERYTHING);
    await getUserInfo('bob');
    await getUserInfo('new');
    for (const { credentialId, credentialType } of ann.bindings) {
      await raw.callUserServices('GetCredentialInfo', {
        credentialId,
        credentialType,
        includePushAttributes: true,
      });
    }
    expect(sim.calls.filter(({ reasonCode }) => reasonCode !== '0000')).toEqual([]);
    expect(await faultsInReplies()).toEqual([]);
  });

  it('holds for every answer of AuthenticateUser, and for refusals of GetUserInfo', async () => {
    const token = sim.addToken();
    const ann = sim.addUser({ id: 'ann', credentials: [token] });
    await authenticate('ann', token.code());
    await authenticate('ann', ann.setTemporaryCode());
    await authenticate('ann', WRONG);
    await authenticate('ann', 'short');
    await authenticate('bob', WRONG);
    ann.unbind(token);
    await authenticate('ann', WRONG);
    sim.setAccountPolicy({ requirePin: true });
    await authenticate('ann', WRONG);
    ann.state = 'locked';
    await authenticate('ann', WRONG);
    await getUserInfo('bob');
    await getUserInfo('');
    sim.fail('6005', { detail: 'Out <of> order' });
    await getUserInfo('ann');
    expect(sim.calls.map(({ reasonCode }) => reasonCode).join(' ')).toBe(
      '0000 0000 6009 600b 6003 6008 601f 601b 6003 600b 6005',
    );
    expect(await faultsInReplies()).toEqual([]);
  });

  it('departs from version 1.8 only by the name of a type that VIP added later', async () => {
    sim.addUser({ id: 'ann', credentials: [{ id: 'KEY1', type: 'SECURITY_KEY' }] });
    const { body } = await getUserInfo('ann', EVERYTHING);
    const verdicts = await verdictsOn([body, body.replace('SECURITY_KEY', 'CERTIFICATE')]);
    expect(verdicts).toEqual([expect.stringContaining('enumeration'), undefined]);
  });

  it('is demanded by the simulator: it refuses each request that xmllint refuses', async () => {
    const fullest = [
      userServicesRequest('GetUserInfo', { onBehalfOfAccountId: '123', userId: 'ann', ...EVERYTHING }),
      userServicesRequest('AuthenticateUser', {
        userId: 'ann',
        pin: '1234',
        otpAuthData: { otp: WRONG, otp2: WRONG },
        authContext: { params: { Key: 'level', Value: '1' } },
      }),
    ];
    expect(await verdictsOn(fullest.map(({ body }) => body))).toEqual([undefined, undefined]);
    for (const { path, body } of fullest) expect((await raw.post(path, body)).code).toBe('6003');

    const changed = fullest.flatMap(({ path, body }) =>
      [...mutations(body), body.replace('>ann<', `>${'a'.repeat(129)}<`)].map((each) => ({
        path,
        body: each,
      })),
    );
    const verdicts = await verdictsOn(changed.map(({ body }) => body));
    const invalid = changed.filter((_, index) => verdicts[index]);
    const letThrough = [];
    for (const { path, body } of invalid)
      if ((await raw.post(path, body)).code !== '600b') letThrough.push(body);
    expect(invalid.length).toBeGreaterThan(50);
    expect(letThrough).toEqual([]);
    expect(await faultsInReplies()).toEqual([]);
  });
});
