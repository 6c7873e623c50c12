import { digest, isSameSecret, randomId, readableCode } from '../../support/secrets';
import type { Settings } from '../core/settings';

/*
 * An invitation is a code that reaches a user by some other way than their login. Under `firstFactor: 'invitation'`,
 * they must give it before they enroll a first factor, so a stolen password alone enrolls nothing. A user of VIP's
 * directory always must. This file has what is stored about it. admin/invitations.ts makes one, and accept.ts takes it
 * from the user.
 */

/** Four groups of four characters carry 80 bits. */
const GROUPS = 4;

export const CODE_LENGTH = 4 * GROUPS;

export interface StoredInvitation {
  id: string;
  codeHash: string;
  expiresAt: number;
  /** The account's generation. A revocation or a reset raises that, which ends the invitation. */
  generation: number;
  /**
   * Set while the command `invite` hands the code over. If it is still set after that time, the send has failed or the
   * command has died, and nobody may have the code.
   */
  deliverBy?: number;
}

/** Whether any user can be asked for an invitation. */
export const takesInvitations = ({ hasInvitations, directory }: Settings): boolean =>
  hasInvitations || directory !== undefined;

const hashOf = (id: string, code: string): string => digest('invitation', id, code.replaceAll('-', ''));

export function makeInvitation(expiresAt: Date): {
  code: string;
  stored: Omit<StoredInvitation, 'generation'>;
} {
  const [id, code] = [randomId(9), readableCode(GROUPS)];
  return { code, stored: { id, codeHash: hashOf(id, code), expiresAt: expiresAt.getTime() } };
}

export const isCodeOf = ({ id, codeHash }: StoredInvitation, code: string): boolean =>
  isSameSecret(hashOf(id, code), codeHash);

export function liveInvitation(account: {
  invitation?: StoredInvitation;
  generation: number;
}): StoredInvitation | undefined {
  const { invitation, generation } = account;
  return invitation?.generation === generation && Date.now() < invitation.expiresAt ? invitation : undefined;
}
