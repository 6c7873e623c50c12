import { onTestFinished, vi } from 'vitest';

/** Silences process warnings until the test ends. Gives a function that lists them. */
export function catchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}
