import { expect } from 'vitest';
import { ApiClient } from '../api-client';
import { TRANSFER, type App } from '../app';
import type { Browser } from '../browser';
import { passSeconds, test, userOf } from './support';

/** A first login, in which the user enrolls the phone app. */
async function signUp(app: App, username: string) {
  const { browser } = await app.signUp(username, 'phone');
  await app.untilPushIsOffered(username);
  return browser;
}

/** Polls once the server's pause between polls is over. */
function poll(client: Browser | ApiClient, path = '/vip/push') {
  passSeconds(2);
  return client.get(path);
}

export function pushCases() {
  test('an open push logs in, and remembers the device as was asked', async ({
    writer,
    reader,
    simulator,
  }) => {
    await signUp(writer, 'push');
    const browser = await writer.park('push');
    const { number } = await browser.post('/vip/push', { remember: true });

    expect(await poll(browser.movedTo(reader))).toMatchObject({ state: 'waiting', number });
    simulator.pushes.at(-1).approve(number);
    await poll(browser);
    expect(await userOf(browser)).toBe('push');
    await browser.post('/logout');
    await browser.movedTo(writer).post('/login', { username: 'push', password: 'any' });
  });

  test('an approval that one build has seen logs in on the other', async ({ writer, reader, simulator }) => {
    await signUp(writer, 'push-seen');
    const browser = await writer.park('push-seen');
    await browser.post('/vip/push');
    simulator.pushes.at(-1).approve();
    expect((await poll(browser, '/vip/push?peek')).state).toBe('approved');

    await poll(browser.movedTo(reader));
    expect(await userOf(browser)).toBe('push-seen');
  });

  test('an open push can be denied', async ({ writer, reader, simulator }) => {
    await signUp(writer, 'push-denied');
    const browser = await writer.park('push-denied');
    await browser.post('/vip/push');
    simulator.pushes.at(-1).deny();

    expect((await poll(browser.movedTo(reader))).state).toBe('denied');
    expect(await userOf(browser)).toBeUndefined();
  });

  test('an open push keeps a second one from being sent', async ({ writer, reader }) => {
    await signUp(writer, 'push-limit');
    await (await writer.park('push-limit')).post('/vip/push');

    await (await reader.park('push-limit')).post('/vip/push', {}, 429);
  });

  test('an open push approves a confirmation, once', async ({ writer, reader, simulator }) => {
    const browser = await signUp(writer, 'push-approver');
    const { location } = await browser.post('/transfer', TRANSFER, 403);
    const { number } = await browser.post(`${location}/push`);

    expect(await poll(browser.movedTo(reader), location)).toMatchObject({ state: 'pushed', number });
    simulator.pushes.at(-1).approve(number);
    expect((await poll(browser, location)).state).toBe('approved');
    expect(await browser.post('/transfer', TRANSFER)).toEqual({ approvedBy: 'push' });
    await browser.movedTo(writer).post('/transfer', TRANSFER, 403);
  });

  test('an open push logs an API client in', async ({ writer, reader, simulator }) => {
    await signUp(writer, 'push-api');
    const client = new ApiClient(writer.url);
    await client.post('/login', { username: 'push-api', password: 'any' }, 401);
    await client.post('/vip/push');
    simulator.pushes.at(-1).approve();

    expect(await poll(client.movedTo(reader))).toEqual({ bearer: 'push-api' });
  });
}
