import type { Overview } from '../../flow/admin/overview';
import type { AdminFactor, InspectedFactor, Inspection, SuspendReason } from '../../flow/admin/public-types';
import type { ActivityEvent } from '../../flow/core/public-types';

/** What an agent can do. Each action has a page that asks for confirmation. */
export type HelpDeskAction =
  | 'add'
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

interface AboutUser extends DeskLocals {
  userId: string;
  userUrl: string;
}

export interface HelpDeskPages {
  'help-desk': DeskLocals & {
    query: string;
    /** Set after a search that did not find exactly one user. */
    found: { userId: string; url: string }[] | undefined;
    /** The page of the user whose id is `query`, who may have no factor. */
    queryUrl: string | undefined;
    overviewUrl?: string;
  };
  'help-desk-overview': DeskLocals & {
    /** Unset while the first count is under way. */
    overview: Overview | undefined;
    /** The page of a user. */
    urlOf: (userId: string) => string;
  };
  'help-desk-user': AboutUser &
    Omit<Inspection, 'factors'> & {
      /** `causeKey` is the message that explains `vip.error`. */
      factors: (InspectedFactor & { links: HelpDeskLink[]; causeKey?: string })[];
      links: HelpDeskLink[];
      /** Set with the option `activityDays`. Newest first. */
      activity?: ActivityEvent[];
    };
  /** Asks for confirmation, then posts to `url`. */
  'help-desk-action': AboutUser & {
    action: HelpDeskAction;
    url: string;
    factor: AdminFactor | undefined;
    isDestructive: boolean;
    /** Set for a VIP token: unlocking needs a code from it. */
    hasCodes?: boolean;
    /** The choices for each field. The first is the default. */
    choices: {
      type: string[];
      reason: SuspendReason[];
      hours: string[];
      delivery: string[];
    };
    /** What was typed into the refused form, codes excepted. */
    typed: Partial<Record<string, string>>;
  };
  'help-desk-code': AboutUser & { code: string; expiresAt: Date; freshMinutes?: number };
}
