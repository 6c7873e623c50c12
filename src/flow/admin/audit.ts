import { VipError } from '../../errors/vip-error';
import { asError } from '../../support/as-error';
import { SECOND, withDeadline } from '../../support/time';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import type { AuditEntry } from '../core/settings';
import { toUserId } from '../core/user-id';

/** The option `audit` did not take a call's entry, so the call did nothing. */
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

const DEADLINE = 10 * SECOND;
const MAX_TEXT_LENGTH = 200;

/** Their first argument may be a phone number, which no entry or event may hold. */
const SEARCHES = ['findOwners'];

/** They give an async iterable, in place of a promise. */
const STREAMS = ['list', 'exportRows', 'report'];

const shortText = (value: unknown): string | undefined =>
  typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : undefined;

/** A method's arguments are the user's id, then the factor's, then options, as far as it has them. */
function describe(action: string, args: unknown[]): Call {
  if (SEARCHES.includes(action)) return { action };
  const options = Object(args.at(-1)) as { reason?: unknown };
  const about = {
    userId: toUserId(args[0]),
    factorId: shortText(args[1]),
    reason: shortText(options.reason),
  };
  return { action, ...Object.fromEntries(Object.entries(about).filter(([, value]) => value !== undefined)) };
}

function tellRefusal(agent: Agent, { userId, ...call }: Call, error: unknown): void {
  if (!(error instanceof AdminError || error instanceof VipError)) return;
  emit({ ...agent, userId }, 'action_refused', {
    ...call,
    error: error instanceof AuditError ? 'audit_failed' : error.code,
  });
}

async function record(agent: Agent, call: Call): Promise<void> {
  const { settings, actor, ip } = agent;
  const { audit } = settings;
  if (!audit) return;
  const entry = { ...call, actor, ...(ip !== undefined && { ip }), at: new Date() };
  try {
    await withDeadline(DEADLINE, async () => await audit(entry));
  } catch (cause) {
    throw new AuditError(cause);
  }
}

function wrap(agent: Agent, action: string, method: Method): Method {
  async function run(...args: unknown[]): Promise<unknown> {
    const call = describe(action, args);
    try {
      await record(agent, call);
      await agent.beforeActing?.();
      return await method(...args);
    } catch (error) {
      tellRefusal(agent, call, error);
      throw error;
    } finally {
      // A script may end, and an agent's next page may be served by another process, right after the call.
      if (call.userId !== undefined) await agent.activity?.written(call.userId);
    }
  }
  async function* stream(...args: unknown[]): AsyncIterable<unknown> {
    yield* (await run(...args)) as AsyncIterable<unknown>;
  }
  return STREAMS.includes(action) ? stream : run;
}

/**
 * The same methods, nested ones included, each of which first awaits the option `audit` and tells of its refusals.
 * It takes whatever methods it is given, so a new one cannot be forgotten.
 */
export function audited<Methods extends object>(agent: Agent, methods: Methods): Methods {
  const entries = Object.entries(methods).map(([name, member]: [string, unknown]) => {
    if (typeof member === 'function') return [name, wrap(agent, name, member as Method)];
    return [name, typeof member === 'object' && member ? audited(agent, member) : member];
  });
  return Object.fromEntries(entries) as Methods;
}
