import type { LoginMethod } from './methods';
import type { Factor } from './public-types';

/** One entry of a user's recent activity. */
export interface ActivityEvent {
  /** The name of the event. */
  type: string;
  at: Date;
  method?: LoginMethod;
  /** The factor that was changed, as it was then. */
  factor?: Pick<Factor, 'id' | 'type' | 'label' | 'hint'>;
  /** Such as "Firefox, Windows". */
  browser?: string;
  ip?: string;
  /** Set if an agent or a command acted. Users are not shown which, nor its address or `reason`. */
  byHelpDesk?: true;
  actor?: string;
  reason?: string;
}

/** Keeps each user's recent activity. */
export interface ActivityLog {
  /** Newest first. */
  read(userId: string): Promise<ActivityEvent[]>;
  /** Resolves once this process has no entry of the user's left to write. It never rejects. */
  written(userId: string): Promise<void>;
}
