const POLL_MS = 1500;

/** A poll that gets no reply in this time is given up, so the next one comes within ten seconds. */
export const POLL_REPLY_MS = 8000;

/** Whether the reply says that the challenge, call or push is gone, as opposed to a temporary fault. */
export const isGone = ({ status }: { status: number }): boolean =>
  status >= 400 && status < 500 && status !== 429;

/**
 * Repeats `check`, one call at a time and with a pause before each, until it gives a `result`. It may give
 * `retryAfter`, in seconds, to make the next pause longer.
 */
export async function poll<T>(
  check: () => Promise<{ result?: T; retryAfter?: number } | undefined>,
): Promise<T> {
  let pause = POLL_MS;
  for (;;) {
    await new Promise((resume) => setTimeout(resume, pause));
    const { result, retryAfter = 0 } = (await check()) ?? {};
    if (result) return result;
    pause = Math.max(POLL_MS, retryAfter * 1000);
  }
}
