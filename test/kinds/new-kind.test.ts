import { describe, expect, it, onTestFinished } from 'vitest';
import { refuse } from '../../src/flow/core/refusal';
import { KINDS } from '../../src/flow/kinds';
import type { FactorKind } from '../../src/flow/kinds/kind';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

const wrong = refuse('invalid_code', { field: 'code' });

/** A card whose codes all start with its own four digits. VIP knows nothing of it. */
const card: FactorKind = {
  identity: ({ credential }) => ['card', credential],
  hint: ({ credential }) => `card ${credential[0]}•••`,
  countsAsEnrolled: true,
  methods: [
    {
      name: 'card' as any,
      signsIn: true,
      check: async (_context, [factor], { code }) =>
        code.startsWith(factor.credential) ? { ok: true, factor } : wrong,
    },
  ],
  enrollment: {
    form: 'token',
    read: (fields) => ({ ok: true, credential: String(fields.credentialId) }),
    prove: async (_context, { credential }, { code }) => (code.startsWith(credential) ? { ok: true } : wrong),
  },
};

describe('a kind of factor that is one module', () => {
  it('enrolls and logs in, under the same limits as any other, with no change elsewhere', async () => {
    Object.assign(KINDS, { card });
    onTestFinished(() => void Reflect.deleteProperty(KINDS, 'card'));
    const app = await start({ factorTypes: ['card' as any] });

    const first = await parked(app);
    expect((await first.get('/vip')).body.types).toEqual(['card']);
    const enrolled = await first.post('/vip/enroll/card', { credentialId: '4711', code: '471101' });
    expect(enrolled.body.factor).toMatchObject({ type: 'card', hint: 'card 4•••' });
    expect(enrolled.body.recoveryCodes).toHaveLength(10);

    const second = await parked(app);
    expect((await second.page('/vip')).text).toContain('name="code"');
    expect((await second.verify('999902')).body).toMatchObject({ error: 'invalid_code', attemptsLeft: 4 });
    expect(answer(await second.verify('471101'))).toBe('422 invalid_code');
    expect(answer(await second.verify('471102'))).toBe('200');

    expect(await second.whoAmI()).toBe('alice');
    expect(app.events.at(-1)).toMatchObject({ type: 'login', method: 'card' });
    expect(app.operations()).toEqual([]);
  });
});
