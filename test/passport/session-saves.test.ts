import session from 'express-session';
import { expect, it, vi } from 'vitest';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

it('parking a login does not save the same session twice', async () => {
  const store = new session.MemoryStore();
  const saves = vi.spyOn(store, 'set');
  const app = await start({ session: { store } });

  const browser = await parked(app);

  expect(saves).toHaveBeenCalledTimes(1);
  expect((await browser.get('/vip')).status).toBe(200);
});
