import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';

const npx = (...args) =>
  execFileSync('npx', ['--no', '--', 'passport-symantec-vip', ...args], {
    encoding: 'utf8',
    timeout: 60_000,
  });

assert.match(npx('--help'), /doctor/);

npx('views', 'own-views');
assert(existsSync('own-views/layout.ejs'));

writeFileSync(
  'vip.config.mjs',
  `import { MemoryEnrollmentStore } from 'passport-symantec-vip';
  import { createTestVip } from 'passport-symantec-vip/testing';
  // A store of the app's own, since an import refuses the memory one.
  const kept = new MemoryEnrollmentStore();
  const enrollments = { get: kept.get.bind(kept), replace: kept.replace.bind(kept), scan: kept.scan.bind(kept) };
  const vip = await createTestVip({ enrollments });
  await vip.admin.addFactor('ann', { type: 'sms', credential: '+12025550100' });
  export default vip;`,
);
const exported = npx('export', '--config', './vip.config.mjs');
assert.match(exported, /^ann,sms,/m);

writeFileSync('factors.csv', 'user,type,credential,label\nbob,token,VSST12345678,\n');
console.log(npx('import', 'factors.csv', '--config', './vip.config.mjs'));
