import express from 'express';
import request from 'supertest';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createVip, type Vip } from '../../src';
import { useApps } from '../support/set-up';

const start = useApps();

const GUARDS = [
  ['vip.confirm', (vip: Vip<any>) => vip.confirm(() => ({ Amount: 5 }))],
  ['vip.stepUp', (vip: Vip<any>) => vip.stepUp()],
] as const;

/** What a strategy with `session: false` does. */
const bearer: express.RequestHandler = (req, _res, next) => {
  if (req.headers.authorization) req.user = { id: 'ann' };
  next();
};
const ok: express.RequestHandler = (_req, res) => void res.json({ ok: true });
const advice = (name: string) =>
  new RegExp(`^${name} works only.*bearer token.*use ${name.replace('vip', 'api')}`);

test.each(GUARDS)(
  '%s in an app without sessions fails, and names the guard to use',
  async (name, guardOf) => {
    const vip = createVip({ client: start.client({}) });
    const app = express().post('/pay', bearer, guardOf(vip), ok);
    app.use((error: Error, _req: any, res: any, _next: any) => void res.status(500).send(error.message));

    const { text } = await request(app).post('/pay').set('Authorization', 'Bearer x').expect(500);
    expect(text).toMatch(advice(name));
  },
);

test.each(GUARDS)(
  '%s refuses a bearer beside sessions, and tells the developer once',
  async (name, guardOf) => {
    // This warning is given once for each instance, so the file needs no process of its own.
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    onTestFinished(() => warn.mockRestore());
    const warnings = () => warn.mock.calls.filter(([message]) => advice(name).test(String(message)));
    const app = await start({ routes: ({ app, vip }) => void app.post('/pay', bearer, guardOf(vip), ok) });

    await app.browser().post('/pay');
    await (await app.browser().signIn('ann', await app.giveToken('ann'))).post('/pay');
    expect(warnings()).toEqual([]);

    const client = Object.assign(app.browser(), { headers: { Authorization: 'Bearer x' } });
    expect([(await client.post('/pay')).status, (await client.post('/pay')).status]).toEqual([401, 401]);
    expect(warnings()).toHaveLength(1);
  },
);
