import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { VipClient } from '../../src/client';
import { startSimulator, type LoggedCall, type Simulator } from '../../src/simulator';
import { envelope, RawClient } from '../simulator/raw-client';
import { makeEveryCall } from './every-call';
import { mutations } from './mutations';
import { complaints, describeWithSchema } from './schema';

describeWithSchema("conformance to the vendor's XSD", () => {
  let sim: Simulator;
  let raw: RawClient;
  beforeAll(async () => {
    sim = await startSimulator();
    raw = new RawClient(sim.clientOptions);
  });
  afterAll(async () => {
    raw.close();
    await sim.close();
  });

  it('is judged by a validator that can say no', async () => {
    const verdicts = await complaints([
      envelope('Validate', { TokenId: 'A', OTP: '123456' }),
      envelope('Validate', { OTP: '123456', TokenId: 'A' }),
      envelope('getTokenInformation', { TokenId: 'A' }),
    ]);
    expect(verdicts.map(Boolean)).toEqual([false, true, true]);
  });

  describe.each([
    ['1.1', 'text/xml'],
    ['1.2', 'application/soap+xml'],
  ] as const)('in SOAP %s', (soapVersion, contentType) => {
    let calls: LoggedCall[];
    beforeAll(async () => {
      const client = new VipClient({ ...sim.clientOptions, soapVersion });
      calls = await makeEveryCall(sim, client).finally(() => client.close());
    });

    const faultsIn = async (envelopes: string[]) =>
      (await complaints(envelopes, soapVersion)).filter(Boolean);
    const post = async (path: string, body: string) => raw.post(path, body, { contentType });
    /** The last request of each operation, which has all its optional elements. */
    const fullest = () => [...new Map(calls.map((call) => [call.operation, call])).values()];

    it('covers all 23 operations, and each call succeeds', () => {
      expect(fullest()).toHaveLength(23);
      expect(calls.filter(({ reasonCode }) => reasonCode !== '0000')).toEqual([]);
    });

    it("holds for each of the client's requests", async () => {
      expect(await faultsIn(calls.map(({ request }) => request))).toEqual([]);
    });

    it("holds for each of the simulator's successes", async () => {
      expect(await faultsIn(calls.map(({ reply }) => reply!))).toEqual([]);
    });

    it("holds for the simulator's refusals of each operation", async () => {
      sim.reset();
      const replies = [];
      for (const { path, request } of fullest()) {
        replies.push(
          await post(path, request),
          await post('/elsewhere', request),
          await post(path, request.slice(0, -9)),
        );
        sim.fail('4e21', { times: 1, detail: 'Line <Busy> (3210)' });
        replies.push(await post(path, request));
      }
      expect(await faultsIn(replies.map(({ body }) => body))).toEqual([]);
    });

    it('is demanded by the simulator: it refuses each request that xmllint refuses', async () => {
      const changed = fullest().flatMap(({ path, request }) =>
        mutations(request).map((body) => ({ path, body })),
      );
      const verdicts = await complaints(
        changed.map(({ body }) => body),
        soapVersion,
      );
      const invalid = changed.filter((_, index) => verdicts[index]);
      const letThrough = [];
      for (const { path, body } of invalid)
        if ((await post(path, body)).code !== '4e00') letThrough.push(body);
      expect(invalid.length).toBeGreaterThan(300);
      expect(letThrough).toEqual([]);
    });
  });
});
