import type { Reply } from './check-reply';

/** The replies that have not been checked yet. */
export const seenReplies: Reply[] = [];

/** Checks those replies, and forgets them. */
export async function assertRepliesAreDocumented(): Promise<void> {
  if (seenReplies.length === 0) return;
  // Many test files make no request, and need not load the validator.
  const { checkReply } = await import('./check-reply');
  const faults = new Set(seenReplies.splice(0).flatMap((reply) => checkReply(reply) ?? []));
  if (faults.size === 0) return;
  const advice = 'If that is meant, describe it in openapi/, and run: npm run openapi:update';
  throw new Error(['A reply differs from openapi.json.', ...faults, advice].join('\n'));
}
