import type { CallerCheckStatus } from '../../flow/admin/caller-check/status';
import type { Overview } from '../../flow/admin/overview';
import type { AdminFactor, InspectedFactor, Inspection, SuspendReason } from '../../flow/admin/public-types';
import type { ShownCodeMethod } from '../../flow/core/methods';
import type { ActivityEvent, CallerCheckMethod, FactorSummary } from '../../flow/core/public-types';

/** What an agent can do. Each action has a page that asks for confirmation. */
export type HelpDeskAction =
  | 'add'
  | 'invite'
  | 'enable'
  | 'unlock'
  | 'temporary-code'
  | 'clear-code'
  | 'suspend'
  | 'resume'
  | 'remove'
  | 'clear-lockout'
  | 'revoke'
  | 'export'
  | 'reset'
  | 'erase';

export interface HelpDeskLink {
  action: HelpDeskAction;
  url: string;
}

/** The result of the last form, translated. */
export interface HelpDeskResult {
  tone: 'success' | 'warning' | 'error';
  message: string;
  /** The name of the field at fault, if one is. */
  field: string | undefined;
}

/** Every URL is relative to the page. */
interface DeskLocals {
  /** The search page. The search form posts `query` to this URL. */
  searchUrl: string;
  result: HelpDeskResult | undefined;
}

export interface AboutUser extends Omit<DeskLocals, 'result'> {
  userId: string;
  /** From the option `users`. Unset without it, and for a user whom the app has deleted. */
  userName?: string;
  userEmail?: string;
  /** The agent is looking at their own account. */
  isOwnAccount?: boolean;
  userUrl: string;
}

type UserLocals = DeskLocals & AboutUser;

export interface FoundUser {
  userId: string;
  url: string;
  name?: string;
  email?: string;
}

/** Its forms post to `userUrl`: either `send` with a factor's id, or `factor`, `code` and perhaps `nextCode`. */
export interface CallerCheckLocals extends CallerCheckStatus {
  isRequired: boolean;
  /** What the agent can send to the caller. */
  sends: { method: Exclude<CallerCheckMethod, ShownCodeMethod>; factor: FactorSummary }[];
  /** The factors whose code the caller can read out now. */
  codesFrom: FactorSummary[];
  /** Answers `{ state: 'waiting' }` while a push is waiting. */
  pollUrl: string;
}

export interface HelpDeskPages {
  'help-desk': DeskLocals & {
    query: string;
    /** Set after a search that did not find exactly one user. */
    found: FoundUser[] | undefined;
    /** More users match than `found` lists. */
    hasMore?: boolean;
    /** Whether the option `users` is set, and whether it has `search`. */
    knowsUsers?: boolean;
    findsNames?: boolean;
    /** The page of the user whose id is `query`, who may have no factor. Unset with the option `users`. */
    queryUrl: string | undefined;
    overviewUrl?: string;
  };
  'help-desk-overview': DeskLocals & {
    /** Unset while the first count is under way. */
    overview: Overview | undefined;
    /** The page of a user. */
    urlOf: (userId: string) => string;
    nameOf?: (userId: string) => string | undefined;
    /** A POST to this URL counts again. */
    recountUrl?: string;
  };
  'help-desk-user': UserLocals &
    Omit<Inspection, 'factors'> & {
      /** `causeKey` is the message that explains `vip.error`. */
      factors: (InspectedFactor & { links: HelpDeskLink[]; causeKey?: string })[];
      links: HelpDeskLink[];
      /** Set with the option `activityDays`. Newest first. */
      activity?: ActivityEvent[];
      agentNameOf?: (actor: string) => string | undefined;
      /** What stands in the user's way, translated. */
      warnings?: string[];
      /** Unset if this agent may not check the caller. */
      callerCheck?: CallerCheckLocals;
    };
  /** Asks for confirmation, then posts to `url`. */
  'help-desk-action': UserLocals & {
    action: HelpDeskAction;
    url: string;
    factor: AdminFactor | undefined;
    isDestructive: boolean;
    /** Set for a VIP token: unlocking needs a code from it. */
    hasCodes?: boolean;
    /** What the agent should know first, translated. */
    warnings?: string[];
    /** Set if the action waits for a check of the caller. With `maySkip`, the field `checkedOtherwise` goes round it. */
    uncheckedCaller?: {
      maySkip: boolean;
      /** Without the option `allow`, no colleague may go round it either. */
      hasRoles: boolean;
      /** Whether the user has a factor that could be checked over the phone. */
      canBeChecked: boolean;
      /** Whether `allow` lets this agent check callers. */
      mayCheck: boolean;
    };
    /** The choices for each field. The first is the default. */
    choices: {
      type: string[];
      reason: SuspendReason[];
      hours: string[];
      delivery: string[];
      /** For an invitation. */
      days?: string[];
      invitationDelivery?: string[];
    };
    /** Set with the option `firstFactor`, under which the password alone may not enroll a factor. */
    hasInvitations?: boolean;
    /** Set for a user of VIP's directory. */
    isInDirectory?: boolean;
    /** What was typed into the refused form, codes excepted. */
    typed: Partial<Record<string, string>>;
  };
  'help-desk-code': UserLocals & { code: string; expiresAt: Date; freshMinutes?: number };
  /** With the option `firstFactor`. Shows an invitation's code, once. */
  'help-desk-invitation': UserLocals & { code: string; expiresAt: Date };
}
