import { count } from '../../support/telemetry';
import type { AdminAction } from './admin-actions';
import type { ConfirmMethod, LoginMethod, SendingMethod } from './methods';
import type {
  CallerCheckFailure,
  CallerCheckMethod,
  CallOutcome,
  DirectoryState,
  Factor,
  PasskeyFault,
} from './public-types';
import type { ErrorCode, RefusalReason } from './refusal';

interface AboutFactor {
  factorId: string;
  factor: Factor;
}

interface AboutCallerCheck extends AboutFactor {
  method: CallerCheckMethod;
}

/** What a code was typed or sent for. */
export type CodePurpose = 'login' | 'step_up' | 'enrollment' | 'confirmation' | 'api' | 'caller_check';

/** Events about one user: each name, with what it carries beside the fields of `Common`. */
interface UserEventFacts {
  challenge_opened: { purpose: 'login' | 'step_up' };
  challenge_cancelled: { purpose: 'login' | 'step_up' };
  login: { method: LoginMethod; factorId?: string };
  step_up: { method: LoginMethod; factorId?: string };
  /** The `'vip'` strategy let a request through. */
  api_login: { method: LoginMethod; factorId?: string };
  /** A wrong code was counted against the user. */
  code_rejected: {
    purpose: CodePurpose;
    error: ErrorCode;
    reason: RefusalReason;
    misses: number;
    factorId?: string;
  };
  /** Without `retryAfter`, the user has reached `limits.maxMisses`. */
  locked_out: { counter: 'code' | 'recovery' | 'invitation'; retryAfter?: number };
  code_sent: { purpose: CodePurpose; channel: SendingMethod; factorId?: string };
  push_sent: { purpose: CodePurpose; factorId: string };
  /** The user tapped Deny. Whoever asked had passed the first factor, so tell the user to change the password. */
  push_denied: { purpose: CodePurpose; factorId: string; passwordMayBeKnown: true };
  send_refused: { purpose: CodePurpose; error: ErrorCode; reason: RefusalReason; factorId?: string };
  /** VIP's Network Intelligence has something to say of the credential: see `admin.inspect`. */
  network_alert: { factorId: string };
  passkey_rejected: { cause: PasskeyFault; factorId?: string };
  /** A passkey signed with a counter that did not rise. Unless it is a synced one, it may be a clone, and is refused. */
  passkey_counter_fell: { factorId: string; refused: boolean };
  factor_added: AboutFactor & { first: boolean };
  /** `erased`: it went with all of the user's data, so there may be nobody left to tell. */
  factor_removed: AboutFactor & { erased?: true };
  factor_renamed: AboutFactor;
  factor_preferred: AboutFactor;
  factor_resynced: AboutFactor;
  /** A change in VIP's directory counts as the help desk's, and has the `actor` `directory`. */
  factor_suspended: AboutFactor & { by: 'help_desk' | 'carrier'; reason?: string };
  factor_resumed: AboutFactor;
  factor_unlocked: AboutFactor;
  /** The help desk enabled a token at VIP that nobody has, for this user to enroll. */
  token_enabled: { hint: string };
  recovery_codes_made: object;
  recovery_code_used: { recoveryCodesLeft: number };
  device_remembered: { deviceId: string };
  device_forgotten: { deviceId: string };
  temporary_code_issued: AboutFactor & { expiresAt: Date; sent: boolean };
  temporary_code_cleared: AboutFactor;
  invitation_issued: { expiresAt: Date };
  /** A login or a session gave the right invitation, and may now enroll a first factor. */
  invitation_accepted: object;
  lockout_cleared: object;
  /** The help desk sent a push or a code, to check that a caller is the user. */
  caller_check_sent: AboutCallerCheck;
  caller_check_passed: AboutCallerCheck;
  caller_check_failed: AboutCallerCheck & { cause: CallerCheckFailure };
  /** An agent went round the caller's check for `action`. `checkedOtherwise` is how they made sure instead. */
  caller_check_skipped: { action: AdminAction; checkedOtherwise: string };

  /** With the option `directory`: we have learned the user's state at VIP, or that it has changed. */
  directory_state_changed: { state: DirectoryState };

  sessions_revoked: object;
  /** The user signed out everywhere but in the session that asked. */
  other_sessions_ended: object;
  user_inspected: object;
  user_exported: object;
  user_reset: object;
  user_erased: object;
  confirmation_opened: { confirmationId: string };
  /** A method was not offered. `message` tells the developer why. */
  confirmation_method_omitted: { method: ConfirmMethod; message: string };
  confirmation_approved: ApprovalFacts;
  /** The approved request reached its handler. */
  confirmation_used: ApprovalFacts;
  /** `method` and `factorId` are set if it happened in a call. A denied push has its own `push_denied`. */
  confirmation_denied: {
    confirmationId: string;
    cause: 'cancelled' | CallOutcome;
    method?: ConfirmMethod;
    factorId?: string;
  };
}

interface ApprovalFacts {
  confirmationId: string;
  method: ConfirmMethod;
  factorId: string;
  transactionId?: string;
}

/** Events that need not be about a user. `userId` is set if one was concerned. */
interface SystemEventFacts {
  outage: {
    part: 'vip' | 'challenges' | 'enrollments' | 'sessions' | 'email' | 'users' | 'notify';
    code: string;
    message: string;
  };
  certificate_expiring: { expiresAt: Date; message: string };
  store_warning: { message: string };
  /** `query` is masked. `owners` are the users who have such a credential. */
  user_searched: { query: string; owners: string[] };
  /** A call of `vip.admin` had nothing to do, or was a dry run. */
  nothing_changed: { action: AdminAction };
  /** A call of `vip.admin` was refused, or failed. `action` is `helpDesk` if `authorize` said no. */
  action_refused: { action: AdminAction | 'helpDesk'; error: string; factorId?: string; reason?: string };
}

interface Common<Type, UserId> {
  type: Type;
  userId: UserId;
  at: Date;
  ip?: string;
  /** Such as "Firefox, Windows". */
  browser?: string;
  /** The help-desk agent who acted, or `directory` for a change that was made at VIP. */
  actor?: string;
  /** What that agent wrote, such as a ticket number. Never show it to the user. */
  note?: string;
  /** With the option `audit`: the `id` of the entry that led to this event. */
  auditId?: string;
}

/** Each event by its name. No event holds a code, or a whole phone number or address. */
export type VipEventMap = { [Type in keyof UserEventFacts]: Common<Type, string> & UserEventFacts[Type] } & {
  [Type in keyof SystemEventFacts]: Common<Type, string | undefined> & SystemEventFacts[Type];
};

export type VipEvent = VipEventMap[keyof VipEventMap];

export type EventName = keyof VipEventMap;

/** The `actor` of the events for what has changed in VIP's directory. @internal */
export const DIRECTORY_ACTOR = 'directory';

type Listener = (event: VipEvent) => unknown;

/** @internal */
export const EVENT_NAMES = Object.keys({
  challenge_opened: true,
  challenge_cancelled: true,
  login: true,
  step_up: true,
  api_login: true,
  code_rejected: true,
  locked_out: true,
  code_sent: true,
  push_sent: true,
  push_denied: true,
  send_refused: true,
  network_alert: true,
  passkey_rejected: true,
  passkey_counter_fell: true,
  factor_added: true,
  factor_removed: true,
  factor_renamed: true,
  factor_preferred: true,
  factor_resynced: true,
  factor_suspended: true,
  factor_resumed: true,
  factor_unlocked: true,
  token_enabled: true,
  recovery_codes_made: true,
  recovery_code_used: true,
  device_remembered: true,
  device_forgotten: true,
  temporary_code_issued: true,
  temporary_code_cleared: true,
  invitation_issued: true,
  invitation_accepted: true,
  lockout_cleared: true,
  caller_check_sent: true,
  caller_check_passed: true,
  caller_check_failed: true,
  caller_check_skipped: true,
  nothing_changed: true,
  directory_state_changed: true,
  sessions_revoked: true,
  other_sessions_ended: true,
  user_inspected: true,
  user_exported: true,
  user_reset: true,
  user_erased: true,
  confirmation_opened: true,
  confirmation_method_omitted: true,
  confirmation_approved: true,
  confirmation_used: true,
  confirmation_denied: true,
  outage: true,
  certificate_expiring: true,
  store_warning: true,
  user_searched: true,
  action_refused: true,
} satisfies Record<EventName, true>) as EventName[];

const MAX_WARNINGS = 100;

export class Events {
  private readonly listeners = new Set<{ name: EventName | 'event'; listener: Listener }>();

  private readonly warned = new Set<string>();

  /** Gives a function that removes the listener. */
  on(name: EventName | 'event', listener: Listener): () => void {
    const entry = { name, listener };
    this.listeners.add(entry);
    return () => void this.listeners.delete(entry);
  }

  /** Tells whether anybody listened. If not, an event with a message is printed as a warning. */
  publish(event: VipEvent): boolean {
    count('vip.events', { 'vip.event': event.type });
    if (event.type === 'login' || event.type === 'api_login')
      count('vip.logins', { 'vip.method': event.method, 'vip.event': event.type });
    const hearing = [...this.listeners].filter(({ name }) => name === 'event' || name === event.type);
    for (const { listener } of hearing) void callSafely(listener, event);
    if (hearing.length === 0 && 'message' in event)
      this.warnOnce(event.message, 'code' in event ? event.code : undefined);
    return hearing.length > 0;
  }

  /** For what a developer must see, even one who listens to no event. A `topic` is warned of only once. */
  warnOnce(message: string, topic = message): void {
    if (this.warned.has(topic) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(topic);
    warn(message);
  }
}

async function callSafely(listener: Listener, event: VipEvent): Promise<void> {
  try {
    await listener(event);
  } catch (error) {
    warn(`A listener for "${event.type}" threw: ${error instanceof Error ? error.message : 'not an Error'}`);
  }
}

function warn(message: string): void {
  process.emitWarning(message, 'VipWarning');
}

/** Who caused an event, as far as the event itself does not say. */
export interface EventCause {
  byHelpDesk?: true;
  /** Set for a signed-in user's request. */
  proof?: { checkedAt?: number };
}

type Source = EventCause & {
  events: Events;
  notices?: { tellOf(event: VipEvent, source: EventCause): void };
  browserName?: string;
} & Partial<Pick<VipEvent, 'userId' | 'ip' | 'actor' | 'note' | 'auditId'>>;

export function emit<Type extends keyof UserEventFacts>(
  from: Source & { userId: string },
  type: Type,
  facts: UserEventFacts[Type],
): boolean;
export function emit<Type extends keyof SystemEventFacts>(
  from: Source,
  type: Type,
  facts: SystemEventFacts[Type],
): boolean;
export function emit(
  { events, notices, byHelpDesk, proof, userId, ip, browserName, actor, note, auditId }: Source,
  type: EventName,
  facts: object,
): boolean {
  const known = Object.entries<unknown>({ ip, browser: browserName, actor, note, auditId, ...facts }).filter(
    ([, value]) => value !== undefined,
  );
  const event = { type, userId, at: new Date(), ...Object.fromEntries(known) } as VipEvent;
  notices?.tellOf(event, { byHelpDesk, proof });
  return events.publish(event);
}
