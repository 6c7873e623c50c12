import { describe, expect, it } from 'vitest';
import { Relay } from '../../src/flow/relay';
import { useApps, withContext } from '../support/set-up';

const start = useApps({ frozenClock: true });

describe("a login's reply", () => {
  it('reaches only the identical request, and only if that arrived before it was sent', async () => {
    const { context } = await withContext(start);
    const at = Date.now();
    await new Relay(context, 'request').send(Promise.resolve({ at, value: 'reply' }));

    expect(await new Relay(context, 'request').receive(at - 1)).toBe('reply');
    expect(await new Relay(context, 'request').receive(at)).toBeUndefined();
    expect(await new Relay(context, 'another request').receive(at - 1)).toBeUndefined();
  });
});
