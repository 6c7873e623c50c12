import { expect, it, vi } from 'vitest';
import type { ChallengeStore, EnrollmentStore } from '../../src/store/stores';
import { startApp } from '../support/app';
import type { TestServer } from '../support/server-process';
import { parked } from '../support/steps';
import { PATIENTLY } from './contract';

type Stores = { challenges: ChallengeStore; enrollments: EnrollmentStore };

/** `open` makes the stores as the manual's recipe does. */
export function servesAnApp(server: () => TestServer, open: () => Stores | Promise<Stores>) {
  it('let nobody into an app while the server is stopped, and finish the login once it is back', async () => {
    const { challenges, enrollments } = await open();
    await vi.waitFor(() => Promise.all([challenges.read('g', ['k']), enrollments.get('k')]), PATIENTLY);
    const app = await startApp({ challenges, enrollments });
    const token = await app.giveToken('alice');
    const [waiting, late] = [await parked(app), app.browser()];

    await server().kill();
    const replies = await Promise.all([waiting.verify(token.code()), late.password('alice')]);
    expect(replies.map(({ status }) => status)).toEqual([503, 503]);
    for (const browser of [waiting, late]) expect((await browser.get('/me')).status).toBe(401);

    await server().restart();
    await vi.waitFor(async () => expect((await waiting.verify(token.code())).status).toBe(200), PATIENTLY);
    expect((await waiting.get('/me')).body).toEqual({ id: 'alice' });
  });
}
