import { onTestFinished, vi } from 'vitest';

const MINUTE = 60;

export const HOUR = 60 * MINUTE;

export const DAY = 24 * HOUR;

/** Moves the time of the app and the simulator on. It then stands still until the test ends. */
export function passSeconds(seconds: number) {
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
  }
  vi.setSystemTime(Date.now() + seconds * 1000);
}

export const inSeconds = (seconds: number) => new Date(Date.now() + seconds * 1000);
