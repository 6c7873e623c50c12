import type { CredentialState, NetworkIntelligence } from '../../client';
import type { VipErrorCode } from '../../errors/vip-error';
import type { VipFollowUp } from '../account/mirror-to-vip';
import type { FactorType } from '../core/methods';
import type { ActivityEvent, Device, DirectoryCause, DirectoryState, Factor } from '../core/public-types';
import type { Transfer } from './import-export';
import type { Invitation, InviteOptions } from './invitations';
import type { Invitations } from './invite-all';
import type { Rekeying } from './rekey';
import type { Reports } from './reports';

export type UserId = string | number;

export interface AdminFactor extends Factor {
  addedAt: Date;
  /** The start of the day, in UTC, on which the factor last passed a check. */
  lastUsedAt?: Date;
  /** A VIP token's expiry, once VIP has reported it. */
  expiresAt?: Date;
  /** Set if an agent or a carrier has suspended the factor. */
  suspendedBy?: 'help_desk' | 'carrier';
  /** Set in place of `suspendedBy` if VIP's directory keeps the factor from working. */
  suspendedBecause?: DirectoryCause;
  /** Set while the factor has a valid temporary code from the help desk. */
  temporaryCodeExpiresAt?: Date;
}

export interface InspectedFactor extends AdminFactor {
  /** The whole credential ID of a VIP token or signer, to compare with the ID printed on the device. */
  credentialId?: string;
  /** The credential's current state at VIP, or the error of the look-up. */
  vip:
    | {
        state: CredentialState;
        expiresAt?: Date;
        networkIntelligence?: NetworkIntelligence;
        error?: undefined;
      }
    | { state?: undefined; error: VipErrorCode };
}

/** What we know of a user of VIP's directory. */
export interface DirectoryUser {
  vipUserId: string;
  /** Unset if VIP has not answered about the user yet, or not since their last reset. */
  state?: DirectoryState;
  /** VIP Manager has given the user a temporary code. */
  hasTemporaryCode: boolean;
  /** VIP's names for the types of the user's credentials that this package cannot use, such as `SECURITY_KEY`. */
  otherTypes: string[];
  /** Set by `inspect` if VIP could not be asked just now. The rest is then its last answer. */
  error?: VipErrorCode | 'unavailable';
}

export interface UserRecord<OfFactor> {
  userId: string;
  /** Set for a user of VIP's directory. */
  directory?: DirectoryUser;
  factors: OfFactor[];
  devices: Device[];
  recoveryCodesLeft: number;
  /** Set if the user was shown new recovery codes, and has not confirmed saving them. They work too. */
  unsavedRecoveryCodesLeft?: number;
  /** Set while the user has an invitation that works. */
  invitationExpiresAt?: Date;
  /**
   * The worst of the user's counts of wrong codes. Each known browser (one in which the user has passed a check) has
   * its own count, and all unknown browsers share one.
   */
  lockout: {
    /** Wrong codes in a row. */
    misses: number;
    /** Seconds for which the user must still wait. */
    retryAfter?: number;
    /** The user has reached `limits.maxMisses`. */
    lockedOut: boolean;
    /** The factor ids of the VIP tokens that take no more codes from unknown browsers, so that VIP does not lock them. */
    closedTokenIds?: string[];
  };
}

export type Inspection = UserRecord<InspectedFactor>;

/** With whole credential IDs, numbers and addresses, but no secret. */
export type UserExport = UserRecord<AdminFactor & { credential: string }> & {
  /** Set with the option `activityDays`. */
  activity?: ActivityEvent[];
};

export interface ListedUser {
  userId: string;
  factors: AdminFactor[];
}

export interface Removal extends VipFollowUp {
  factor: Factor;
}

export interface Erasure {
  /** VIP has no call that deletes a credential. We never gave VIP the user's id or e-mail address. */
  vipStillHolds: { type: FactorType; hint: string; deactivated: boolean }[];
}

export type SuspendReason =
  'Lost' | 'Stolen' | 'TemporarilyUnavailable' | 'Returned' | 'Canceled' | 'Unspecified';

export type CallerCheckState = 'passed' | 'failed' | 'waiting';

export interface TemporaryCodeOptions {
  /** Default: in an hour. */
  expiresAt?: Date;
  /** Has VIP send the code to this number, instead of returning the code. A plain number gets an SMS. */
  sendTo?: string | { id: string; type: 'sms' | 'voice' };
}

/**
 * What the help desk can do. A refusal throws an `AdminError`, a failure of VIP a `VipError`, and a failure of
 * a store a `StoreError`.
 */
export interface Admin {
  /**
   * The same methods, with an agent's id as the `actor` of their audit entries and events. `note` says why, such as by
   * a ticket number, in up to 500 characters. Users never see it.
   */
  as(actor: UserId, options?: { ip?: string; note?: string }): Admin;

  /** Gives a user a credential that is active at VIP already, with no call to VIP. Idempotent. */
  addFactor(
    userId: UserId,
    factor: { type: 'token' | 'signer' | 'sms' | 'voice'; credential: string; label?: string },
  ): Promise<AdminFactor>;
  factors(userId: UserId): Promise<AdminFactor[]>;
  /** Our records beside VIP's live state. It first brings a directory user up to date, and works with VIP down. */
  inspect(userId: UserId): Promise<Inspection>;
  /** The ids of the users who have this credential ID, phone number or e-mail address. */
  findOwners(credentialId: string): Promise<string[]>;

  /** The user's recent logins, wrong codes and changes, newest first. There are none without the option `activityDays`. */
  activity(userId: UserId): Promise<{ events: ActivityEvent[] }>;
  /** Every user who has a factor, once each and in no set order. It does not call VIP. */
  list(): AsyncIterable<ListedUser>;

  /**
   * Sends a push or a code that says that the help desk is asking. The agent tells the caller `number`, if there is
   * one, to key into the app.
   */
  startCallerCheck(userId: UserId, factorId: string): Promise<{ number?: string }>;
  /**
   * Checks the code that the caller reads out: the one that was sent, or their token's own, which needs no start.
   * Without a code, it says how the check that this agent started stands.
   */
  checkCaller(
    userId: UserId,
    factorId: string,
    answer?: { code?: string; nextCode?: string },
  ): Promise<{ state: CallerCheckState }>;

  /**
   * Stops a factor from working, at once, and forgets the user's remembered devices. The reason `Stolen` also ends the
   * user's temporary codes.
   */
  suspend(userId: UserId, factorId: string, options?: { reason?: SuspendReason }): Promise<VipFollowUp>;
  resume(userId: UserId, factorId: string): Promise<VipFollowUp>;
  /** Removes a factor, even the user's last. Then the password alone enrolls a new one, unless `firstFactor` asks for more. */
  remove(userId: UserId, factorId: string): Promise<VipFollowUp>;
  /**
   * Unlocks a factor at VIP, or activates it again, and clears the user's lockout. A VIP token needs a current code,
   * as proof that the user holds it. Other factors take no code, since VIP cannot check one while they are locked.
   */
  unlock(userId: UserId, factorId: string, proof?: { code: string; nextCode?: string }): Promise<void>;
  /** Enables a disabled or locked VIP token that nobody has, so that this user can enroll it. */
  enableToken(userId: UserId, token: { credentialId: string }): Promise<void>;

  /** A code that signs the user in once, in place of that factor's own. */
  temporaryCode(
    userId: UserId,
    factorId: string,
    options?: TemporaryCodeOptions,
  ): Promise<{ expiresAt: Date; code?: string }>;
  clearTemporaryCode(userId: UserId, factorId: string): Promise<VipFollowUp>;

  /**
   * A code that lets a user who has no factor enroll one, under the option `firstFactor`. It also serves a user of VIP's
   * directory who has no factor that works here. It ends their last invitation.
   */
  invite(userId: UserId, options?: InviteOptions): Promise<Invitation>;

  clearLockout(userId: UserId): Promise<void>;
  /** Ends the user's sessions, challenges, approvals, temporary codes and invitation, and forgets their remembered devices. */
  revokeSessions(userId: UserId): Promise<void>;
  /** Removes every factor, recovery code and remembered device, clears the lockout, and ends the user's sessions. */
  reset(userId: UserId): Promise<{ removed: Removal[] }>;
  /** All that is stored about a user, for a request under a privacy law. */
  exportUser(userId: UserId): Promise<UserExport>;
  /** A reset that leaves only a revocation mark, under a hashed id. It works with VIP down. */
  erase(userId: UserId): Promise<Erasure>;

  /** @internal For the commands `import` and `export`. */
  transfer: Transfer;
  /** @internal */
  reports: Reports;
  /** @internal For the command `invite`. */
  invitations: Invitations;
  /** @internal For the command `rekey`. */
  rekeying: Rekeying;
}
