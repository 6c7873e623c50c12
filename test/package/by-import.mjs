import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { createVip, VipClient } from 'passport-symantec-vip';
import { createBrowserClient } from 'passport-symantec-vip/browser';
import { MongoEnrollmentStore } from 'passport-symantec-vip/mongo';
import { MysqlEnrollmentStore } from 'passport-symantec-vip/mysql';
import { PostgresEnrollmentStore } from 'passport-symantec-vip/postgres';
import { RedisChallengeStore } from 'passport-symantec-vip/redis';
import { startSimulator } from 'passport-symantec-vip/simulator';
import { sqliteStore } from 'passport-symantec-vip/sqlite';
import { createTestVip } from 'passport-symantec-vip/testing';
import { createApp } from './app.cjs';
import { logIn } from './log-in.cjs';

for (const named of [
  MongoEnrollmentStore,
  MysqlEnrollmentStore,
  PostgresEnrollmentStore,
  RedisChallengeStore,
  sqliteStore,
  createTestVip,
  createBrowserClient,
]) {
  assert.equal(typeof named, 'function');
}

// Node finds a CommonJS module's names by reading its text, and can miss some.
const require = createRequire(import.meta.url);
for (const subpath of ['', '/redis', '/postgres', '/mysql', '/sqlite', '/mongo', '/simulator', '/testing']) {
  const entry = `passport-symantec-vip${subpath}`;
  const imported = await import(entry);
  for (const [name, value] of Object.entries(require(entry))) {
    assert.equal(imported[name], value, `${name} cannot be imported from ${entry}.`);
  }
}

const simulator = await startSimulator();
const client = new VipClient(simulator.clientOptions);
const vip = createVip({ client });
await logIn({ app: createApp(vip), vip, simulator });
client.close();
await simulator.close();
