import type { SimulatorClock } from '../types';

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

export class Clock implements SimulatorClock {
  private offset = 0;

  get ms(): number {
    return Date.now() + this.offset;
  }

  now(): Date {
    return new Date(this.ms);
  }

  advance(milliseconds: number): void {
    if (!Number.isFinite(milliseconds))
      throw new TypeError('clock.advance() takes a number of milliseconds.');
    this.offset += milliseconds;
  }

  set(time: Date): void {
    const target = new Date(time).getTime();
    if (Number.isNaN(target)) throw new TypeError('clock.set() takes a valid Date.');
    this.offset = target - Date.now();
  }

  reset(): void {
    this.offset = 0;
  }
}
