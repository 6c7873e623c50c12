import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { RedisStore } from 'connect-redis';
import { Redis } from 'ioredis';
import { MemoryChallengeStore, MemoryEnrollmentStore, VipClient } from 'passport-symantec-vip';
import { RedisChallengeStore, RedisEnrollmentStore } from 'passport-symantec-vip/redis';
import { startSimulator } from 'passport-symantec-vip/simulator';
import { DEMO_PASSWORD } from './accounts';
import { createBank, type Backing } from './bank';
import { DEMO, setUpDemo } from './demo';
import { keepRecords } from './records';

const { PORT = '3000', REDIS_URL, ENCRYPTION_KEY } = process.env;
const { VIP_URL, VIP_CERTIFICATE, VIP_PASSPHRASE, VIP_CA } = process.env;

/**
 * Anybody can read this key, so it protects nothing. It is fixed so that what is in Redis still opens after a restart.
 * A real bank makes its key with `openssl rand -base64 32`, and keeps it out of its code and its database.
 */
const DEMO_KEY = Buffer.from('public demo key, never use this!').toString('base64');

function serviceClient(): VipClient {
  if (!VIP_URL || !VIP_CERTIFICATE)
    throw new Error('Set both VIP_URL and VIP_CERTIFICATE (a file), or neither.');
  const ca = VIP_CA && !VIP_CA.includes('-----BEGIN') ? readFileSync(VIP_CA) : VIP_CA;
  return new VipClient({
    url: VIP_URL,
    certificate: readFileSync(VIP_CERTIFICATE),
    passphrase: VIP_PASSPHRASE,
    ca,
  });
}

async function connect(url: string): Promise<Redis> {
  // The timeout is for the sessions: connect-redis has no deadline of its own.
  const redis = new Redis(url, { commandTimeout: 2000 });
  await once(redis, 'ready').catch((error: unknown) => {
    throw new Error(`There is no Redis at REDIS_URL. ${String(error)}`);
  });
  redis.on('error', (error: Error) => console.error(`Redis: ${error.message}`));
  return redis;
}

function stores(redis: Redis | undefined): Omit<Backing, 'client'> {
  if (!redis) return { challenges: new MemoryChallengeStore(), enrollments: new MemoryEnrollmentStore() };
  return {
    sessions: new RedisStore({ client: redis }),
    challenges: new RedisChallengeStore(redis),
    enrollments: new RedisEnrollmentStore(redis),
  };
}

async function main(): Promise<void> {
  if (!/^\d+$/.test(PORT)) throw new Error(`PORT must be a number, not "${PORT}".`);
  const simulator = VIP_URL || VIP_CERTIFICATE ? undefined : await startSimulator();
  const client = simulator ? new VipClient(simulator.clientOptions) : serviceClient();
  const redis = REDIS_URL ? await connect(REDIS_URL) : undefined;

  // Passkeys must know the origin, port and all. Browsers allow them on localhost, and on no IP address.
  const server = createServer().listen(Number(PORT), '127.0.0.1');
  await once(server, 'listening');
  const url = `http://localhost:${(server.address() as AddressInfo).port}`;

  const encryption = { keys: [ENCRYPTION_KEY ?? DEMO_KEY] };
  const { app, vip } = createBank(
    { client, encryption, portalUrl: simulator?.phoneUrl, ...stores(redis) },
    url,
  );
  const ready = Promise.resolve(simulator && setUpDemo(vip, simulator, redis)).then(() => keepRecords(vip));
  server.on('request', (req, res) => void ready.then(() => void app(req, res)));
  await ready;

  if (redis && !ENCRYPTION_KEY)
    console.log('\nThe demo’s key is public. Set ENCRYPTION_KEY to protect what is in Redis.');
  console.log(`\nExample Bank  ${url}`);
  if (simulator)
    console.log(`Phone page    ${simulator.phoneUrl}  (tokens, an authenticator app, pushes, SMS and calls)`);
  console.log(`Mailbox       ${url}/mailbox\n\nAccounts, each with the password "${DEMO_PASSWORD}":`);
  for (const [name, { about }] of Object.entries(DEMO))
    console.log(`  ${name.padEnd(12)}${simulator ? about : ''}`);
  console.log();
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
});
