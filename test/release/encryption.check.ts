// A release cannot open a sealed record. It must then let nobody in, and must work again after `rekey --decrypt`.
import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from './app';
import { Browser } from './browser';
import { APP_ENV, RELEASES, startSimulator, type Build } from './builds';
import { REDIS, storesOn } from './databases';

const keys = [Buffer.alloc(32, 'key').toString('base64')];

it.each(RELEASES.filter(({ isFirst }) => !isFirst))(
  '$commit answers 503 on sealed records, and runs again after rekey --decrypt',
  async ({ release, current, upgradedFolder }) => {
    const [server, simulator] = await Promise.all([REDIS.start(), startSimulator()]);
    const redis = REDIS.connect(release, server.url);
    const config = join(upgradedFolder, 'rekey-config.cjs');
    const sessions = new (release('connect-redis').RedisStore)({ client: redis });
    const start = (build: Build, options: object) =>
      startApp(build, simulator, {
        sessions,
        activityDays: 30,
        ...storesOn(REDIS, build, redis, 'vip:'),
        ...options,
      });
    // With optional enrollment, a user who read as having no factors would be signed in.
    const [old, sealing] = [
      await start(release, { enrollment: 'optional' }),
      await start(current, { encryption: { keys } }),
    ];
    onTestFinished(async () => {
      for (const app of [old, sealing]) app.close();
      rmSync(config, { force: true });
      await REDIS.disconnect(redis);
      await Promise.all([simulator.close(), server.stop()]);
    });

    const { browser, token } = await sealing.signUp('alice');
    const stranger = new Browser(old.url);
    await stranger.post('/login', { username: 'alice', password: 'any' }, 503);
    expect(await stranger.get('/')).toEqual({});
    await browser.movedTo(old).get('/', 503);
    await expect(old.admin.factors('alice')).rejects.toMatchObject({ status: 503 });

    writeFileSync(
      config,
      `const { createVip, VipClient } = require('passport-symantec-vip');
      const redis = new (require('ioredis').Redis)(${JSON.stringify(server.url)});
      module.exports = createVip({
        client: new VipClient(${JSON.stringify(simulator.clientOptions)}),
        store: require('passport-symantec-vip/redis').redisStore(redis),
        activityDays: 30,
        encryption: ${JSON.stringify({ keys, seal: false })},
      });`,
    );
    const bin = join(upgradedFolder, 'node_modules/.bin/passport-symantec-vip');
    const command = [bin, 'rekey', '--decrypt', '--config', config];
    const { stdout } = await promisify(execFile)(process.execPath, command, { env: APP_ENV });
    expect(stdout).toContain('No enrollment is sealed.');

    expect(await browser.get('/')).toEqual({ id: 'alice' });
    const again = await old.park('alice');
    await again.post('/vip/verify', { code: token.code() });
    expect(await again.get('/')).toEqual({ id: 'alice' });
    expect((await old.admin.activity('alice')).events).toContainEqual(
      expect.objectContaining({ type: 'factor_added' }),
    );
  },
);
