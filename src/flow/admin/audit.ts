import { VipError } from '../../errors/vip-error';
import { asError } from '../../support/as-error';
import { SECOND, withDeadline } from '../../support/time';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import type { AuditEntry } from '../core/settings';
import { toUserId } from '../core/user-id';

/** The option `audit` threw or timed out, so the admin call did nothing. */
export class AuditError extends AdminError {
  constructor(cause: unknown) {
    super('unavailable', `The option audit failed, so nothing was done: ${asError(cause).message}`);
    this.cause = cause;
  }
}

/** `beforeActing` runs between the audit entry and the method, and stops the call by throwing. */
export type Agent = Omit<UserContext, 'userId'> & { beforeActing?: () => Promise<void> };

type Method = (...args: unknown[]) => unknown;
type Call = Pick<AuditEntry, 'action' | 'userId' | 'factorId' | 'reason'>;

const AUDIT_DEADLINE = 10 * SECOND;
const MAX_TEXT_LENGTH = 200;

/** Methods whose first argument may be a phone number, which must stay out of audit entries and events. */
const SEARCHES = ['findOwners'];

/** Methods that return an async iterable instead of a promise. */
const STREAMS = ['list', 'exportRows', 'report'];

const shortText = (value: unknown): string | undefined =>
  typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : undefined;

/** A method's arguments are the user's id, then the factor's, then options, as far as it has them. */
function describeCall(action: string, args: unknown[]): Call {
  if (SEARCHES.includes(action)) return { action };
  const options = Object(args.at(-1)) as { reason?: unknown };
  const about = {
    userId: toUserId(args[0]),
    factorId: shortText(args[1]),
    reason: shortText(options.reason),
  };
  return { action, ...Object.fromEntries(Object.entries(about).filter(([, value]) => value !== undefined)) };
}

function emitRefusal(agent: Agent, { userId, ...call }: Call, error: unknown): void {
  if (!(error instanceof AdminError || error instanceof VipError)) return;
  emit({ ...agent, userId }, 'action_refused', {
    ...call,
    error: error instanceof AuditError ? 'audit_failed' : error.code,
  });
}

async function writeAuditEntry(agent: Agent, call: Call): Promise<void> {
  const { settings, actor, ip } = agent;
  const { audit } = settings;
  if (!audit) return;
  const entry = { ...call, actor, ...(ip !== undefined && { ip }), at: new Date() };
  try {
    await withDeadline(AUDIT_DEADLINE, async () => await audit(entry));
  } catch (cause) {
    throw new AuditError(cause);
  }
}

function withAudit(agent: Agent, action: string, method: Method): Method {
  async function run(...args: unknown[]): Promise<unknown> {
    const call = describeCall(action, args);
    try {
      await writeAuditEntry(agent, call);
      await agent.beforeActing?.();
      return await method(...args);
    } catch (error) {
      emitRefusal(agent, call, error);
      throw error;
    } finally {
      // Flush the activity log: a script may exit now, or another process may serve the agent's next page.
      if (call.userId !== undefined) await agent.activity?.written(call.userId);
    }
  }
  async function* stream(...args: unknown[]): AsyncIterable<unknown> {
    yield* (await run(...args)) as AsyncIterable<unknown>;
  }
  return STREAMS.includes(action) ? stream : run;
}

/**
 * Wraps each method, nested ones included, to await the option `audit` first and to emit `action_refused` if refused.
 * There is no list of methods here, so a new method is audited automatically.
 */
export function audited<Methods extends object>(agent: Agent, methods: Methods): Methods {
  const entries = Object.entries(methods).map(([name, member]: [string, unknown]) => {
    if (typeof member === 'function') return [name, withAudit(agent, name, member as Method)];
    return [name, typeof member === 'object' && member ? audited(agent, member) : member];
  });
  return Object.fromEntries(entries) as Methods;
}
