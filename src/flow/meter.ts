import { isDevice, type StoredFactor } from './records/account';
import { isVipError, neverJudged } from './trouble';

/** Records what an attempt has cost. One that has cost nothing is given back. */
export class Meter {
  isSpent = false;
  /** The tokens that VIP has brought one miss closer to locking. */
  readonly missedTokenIds: string[] = [];

  /** Awaits a call that shows VIP the code, to be tried on `factors`. */
  async ask<Result>(call: Promise<Result>, factors: readonly StoredFactor[] = []): Promise<Result> {
    try {
      const result = await call;
      this.isSpent = true;
      return result;
    } catch (error) {
      if (neverJudged(error)) throw error;
      this.isSpent = true;
      const wasTried = !isVipError(error) || error.kind !== 'credential';
      if (wasTried) this.missedTokenIds.push(...factors.filter(isDevice).map(({ id }) => id));
      throw error;
    }
  }
}
