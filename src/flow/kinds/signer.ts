import { createHash } from 'node:crypto';
import { digest } from '../../support/secrets';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { refusalFor } from '../core/vip-errors';
import type { CodeMethod, FactorKind } from './kind';
import { withCredentialId } from './token';

const answerChallenge: CodeMethod = {
  name: 'signer',

  /** The challenge is derived from the details and the confirmation's nonce, in the format that the signer takes. */
  async offer(context, { credential }, { id, details }) {
    const found = await bestEffort(context, context.client.getTokenInformation({ credential }));
    const { challengeFormat = 'NUMERIC', challengeLength = 8 } = found?.challengeResponseFormat ?? {};
    const hex = createHash('sha256').update(digest(id, details)).digest('hex');
    if (challengeFormat === 'HEX') return { challenge: hex.slice(0, 40).toUpperCase() };
    return { challenge: BigInt(`0x${hex}`).toString().slice(-challengeLength) };
  },

  async check(context, [factor], { code, cost, approving }) {
    const signed = {
      credentials: [factor.credential],
      challenge: approving?.challenge ?? '',
      response: code,
    };
    try {
      const { networkAlert } = await cost.track(
        context.client.validateCR({ ...signed, checkOnly: false, signing: true }),
      );
      if (networkAlert) emit(context, 'network_alert', { factorId: factor.id });
      return { ok: true, factor };
    } catch (error) {
      return refusalFor(context, error, factor.id);
    }
  },
};

/**
 * A device with a keypad: the user keys in a number from the page, and types its answer. It approves transactions, and
 * signs nobody in.
 */
export const signer: FactorKind = {
  ...withCredentialId,
  code: answerChallenge,
};
