import { onTestFinished, vi } from 'vitest';

/** Silences process warnings until the test ends. Gives a function that lists them. */
export function catchWarnings() {
  if (process.env.HAS_OWN_PROCESS !== 'true') {
    throw new Error(
      'Some warnings are given only once in a process. To catch warnings, list this file under OWN_PROCESS in vitest.config.mjs.',
    );
  }
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}
