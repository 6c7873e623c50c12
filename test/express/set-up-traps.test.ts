import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { useApps } from '../support/set-up';
import { catchWarnings } from '../support/warnings';

const start = useApps();

it('a views folder gets a warning unless it overrides something', async () => {
  const warnings = catchWarnings();
  const views = mkdtempSync(join(tmpdir(), 'vip-views-'));
  onTestFinished(() => rmSync(views, { recursive: true }));

  writeFileSync(join(views, 'layout.pug'), '');
  await start({ views });
  writeFileSync(join(views, 'layout.ejs'), '<%- body %>');
  await start({ views });

  expect(warnings()).toEqual([expect.stringMatching(/views changes nothing.*layout\.ejs/)]);
});

it('a user id that is too long is called so, and not quoted', async () => {
  const app = await start();
  const id = 'x'.repeat(1025);
  const said = /^[^x]*(x[^x]+)*too long \(1025 characters, of at most 1024\)/;

  expect((await app.browser().password(id)).body.crashed).toMatch(said);
  await expect(app.vip.admin.factors(id)).rejects.toThrow(said);
});
