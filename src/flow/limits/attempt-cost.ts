import type { VipErrorCode } from '../../errors/vip-error';
import { isAboutCredential, isVipError, isWrongCode } from '../core/vip-errors';
import { hasTemporaryCode, type StoredFactor } from '../records/account';

/**
 * VIP's refusals that count as wrong guesses. An unknown credential ID is one. A disabled or expired credential still
 * takes a temporary code, which may have been given out in VIP Manager, and VIP answers a wrong one with the
 * credential's state.
 */
const MAY_BE_GUESSES: VipErrorCode[] = [
  'unknown_credential',
  'credential_not_authorized',
  'credential_disabled',
  'credential_unusable',
];

/** Records what an attempt has cost. Only a wrong guess costs anything; any other attempt is given back. */
export class AttemptCost {
  isMiss = false;
  /** The factors for which VIP has counted a wrong code. */
  readonly missedFactorIds: string[] = [];

  /** Awaits a call that shows VIP the code, to be tried on `factors`. */
  async track<Result>(call: Promise<Result>, factors: readonly StoredFactor[] = []): Promise<Result> {
    try {
      return await call;
    } catch (error) {
      if (isWrongCode(error)) {
        this.isMiss = true;
        this.missedFactorIds.push(...factors.map(({ id }) => id));
      } else if (isAboutCredential(error)) {
        this.isMiss ||= isVipError(error, ...MAY_BE_GUESSES) || factors.some(hasTemporaryCode);
      }
      throw error;
    }
  }
}
