import { describe, expect, it } from 'vitest';
import { destinationOf } from '../../src/flow/kinds';
import { liveSend } from '../../src/flow/limits/send-limits';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER, parked, PHONE } from '../support/steps';

const start = useApps({ frozenClock: true });

describe("a number's budget", () => {
  it('gets back only the send that VIP refused', async () => {
    const app = await start({ limits: { sendsPerHour: 2 } });
    async function enroll(user: string) {
      passSeconds(30);
      return answer(await (await parked(app, user)).post('/vip/enroll/sms', { phone: PHONE }));
    }
    await enroll('alice');
    app.sim.fail('4e15', { times: 1 });
    await enroll('bob');

    expect([await enroll('carol'), await enroll('dave')]).toEqual(['200', '429 too_many_sends']);
  });

  it('is the same with an extension of any length', () => {
    const destinations = ['', 'x1', 'x1234'].map((extension) =>
      destinationOf({ type: 'voice', credential: NUMBER + extension }),
    );

    expect(new Set(destinations).size).toBe(1);
  });

  it("keeps its cooldown when the code that went to the user's other phone is used", async () => {
    const app = await start();
    const [unused, used] = [await app.givePhone('alice'), await app.givePhone('alice', '12025550101')];
    const browser = await parked(app);
    await browser.post('/vip/send', { factor: unused });
    await browser.post('/vip/send', { factor: used });
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');

    expect(answer(await (await parked(app)).post('/vip/send', { factor: unused }))).toBe('429 send_too_soon');
  });
});

describe('nothing is sent', () => {
  it.each([
    ['of no country', '+870 773 111 632'],
    ['that no numbering plan has', '+33 8 99 12 34'],
  ])('to a number %s, whose price is unknown', async (_kind, phone) => {
    const app = await start();

    expect(answer(await (await parked(app)).post('/vip/enroll/sms', { phone }))).toBe('422 invalid_phone');
    expect(app.operations()).toEqual([]);
  });
});

describe('a send', () => {
  it.each([
    ['sending', false],
    ['sent', true],
    ['used', false],
  ])('that is marked %s has a live code: %s', (state, isLive) => {
    const rateLimits: any = { sends: [{ credentialKey: 'phone', askedBy: 'challenge', state }] };

    expect(liveSend(rateLimits, 'phone', 'challenge') !== undefined).toBe(isLive);
  });
});
