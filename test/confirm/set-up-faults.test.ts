import { describe, expect, it } from 'vitest';
import { useApps } from '../support/set-up';
import { PHONE, signedIn } from '../support/steps';

const start = useApps();

const PARAMS = { amount: 5, fraction: '00', currency: 'EUR', accountEndsWith: '13000' };

async function openPayment(params: Record<string, string | number> = PARAMS) {
  const app = await start({
    routes: ({ app, vip }) =>
      app.post(
        '/pay',
        vip.confirm(() => ({ Amount: '5' }), { voice: { template: 'PaymentVerify', params: () => params } }),
      ),
  });
  app.sim.assume({ signersNeedUsage: true, templatesNeedParams: true });
  const { browser } = await signedIn(app);
  const signer = app.sim.addToken({ kind: 'signer', state: 'enabled' });
  await app.vip.admin.addFactor('alice', { type: 'signer', credential: signer.id });
  app.sim.addPhone({ number: PHONE });
  const phone = await app.vip.admin.addFactor('alice', { type: 'sms', credential: PHONE });
  const url: string = (await browser.post('/pay')).body.location;
  const call = () => browser.post(`${url}/call`, { factor: phone.id });
  const outages = () => app.events.flatMap((event) => (event.type === 'outage' ? [event.code] : []));
  return { app, browser, signer, url, call, outages };
}

describe('a confirmation', () => {
  it('blames the set-up, not the user, if the voice template asks for #', async () => {
    const { app, browser, url, call, outages } = await openPayment();
    await call();
    app.sim.ringing[0].answer('#');

    expect((await browser.page(url)).text).toContain('We couldn’t complete the call.');
    expect((await browser.get(url)).body.state).toBe('open');
    expect(outages()).toEqual(['wrong_voice_template']);
  });

  it.each(['4321', '12345', '1234567'])(
    'takes %s, keyed into a call, as wrong digits and no outage',
    async (keys) => {
      const { app, browser, url, call, outages } = await openPayment();
      await call();
      app.sim.ringing[0].answer(keys);

      expect((await browser.get(url)).body.state).toBe('denied');
      expect(outages()).toEqual([]);
    },
  );

  it('stops waiting for a call whose poll VIP refuses', async () => {
    const { app, browser, url, call, outages } = await openPayment();
    await call();
    app.sim.fail('4845', { operation: 'PollTxnVerification' });

    expect((await browser.get(url)).body.state).toBe('open');
    expect(outages()).toEqual(['invalid_parameter']);
  });

  it('reports a voice template that lacks a parameter', async () => {
    const { call, outages } = await openPayment({ amount: 5 });
    expect((await call()).status).toBe(503);
    expect(outages()).toEqual(['invalid_parameter']);
  });

  it('tells VIP that a signer is signing', async () => {
    const { browser, url, signer } = await openPayment();
    const { id, challenge } = (await browser.get(url)).body.factors.find((each) => each.challenge);
    const reply = await browser.post(`${url}/verify`, { factor: id, code: signer.sign(challenge) });
    expect(reply.status).toBe(200);
  });
});
