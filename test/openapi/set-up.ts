import { afterAll, afterEach } from 'vitest';
import { assertRepliesAreDocumented, seenReplies } from './seen-replies';
import { watchReplies } from './watch-replies';

/* Vitest runs this ahead of every test file. A test fails if it causes a reply that openapi.json does not describe. */

const stopWatching = watchReplies((reply) => seenReplies.push(reply));

afterEach(assertRepliesAreDocumented);

afterAll(async () => {
  stopWatching();
  await assertRepliesAreDocumented();
});
