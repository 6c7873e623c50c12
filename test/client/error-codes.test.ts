import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { meaningOf } from '../../src/client/reasons';
import { KIND_OF_CODE } from '../../src/errors/codes';

const rows = [
  ...readFileSync('docs/client.md', 'utf8').matchAll(
    /^\| `(\w+)` +\| (user|credential|request|configuration|unavailable) +\|([^|]*)\|/gm,
  ),
];

test('the docs list every error code with its kind', () => {
  expect(Object.fromEntries(rows.map(([, code, kind]) => [code, kind]))).toEqual(KIND_OF_CODE);
});

test('the docs list every reason code under the code that it gets', () => {
  const documented = rows.flatMap(([, code, , reasons]) =>
    (reasons.match(/\b4[\da-f]{3}\b/g) ?? []).map((reason) => `${reason} ${code}`),
  );
  const actual = Array.from({ length: 0x1000 }, (_, index) => (0x4000 + index).toString(16))
    .flatMap((reason) =>
      [meaningOf(reason, 'Validate', { TokenId: 'A' }), meaningOf(reason, 'VerifyTxnOTP', {})].map(
        ([code]) => `${reason} ${code}`,
      ),
    )
    .filter((pair) => !pair.endsWith('unknown_reason'));
  expect(new Set(documented)).toEqual(new Set(actual));
});
