import { VipError } from '../../errors/vip-error';
import { asError } from '../../support/as-error';
import { randomId } from '../../support/secrets';
import { SECOND, withDeadline } from '../../support/time';
import { requireUser } from '../access/agent-actions';
import type { AdminAction } from '../core/admin-actions';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { describeCall, describeSubject, withoutUnset, type Call } from './audit-entry';

/* Every call of `vip.admin` goes through here: first its audit entry, then the checks, then the method. */

/** The option `audit` threw or timed out, so the admin call did nothing. */
export class AuditError extends AdminError {
  constructor(cause: unknown) {
    super('unavailable', `The option audit failed, so nothing was done: ${asError(cause).message}`);
    this.cause = cause;
  }
}

export interface Agent extends Omit<UserContext, 'userId'> {
  /** Set if the agent goes round the caller's check: how they made sure of the caller instead. */
  checkedOtherwise?: string;
  /** Runs last before a method that is about one user, and stops the call by throwing. */
  beforeActing?: (context: UserContext, action: AdminAction) => Promise<void>;
}

type Method = (...args: unknown[]) => unknown;

const AUDIT_DEADLINE = 10 * SECOND;

/** Methods that return an async iterable instead of a promise. */
const STREAMS: AdminAction[] = ['list', 'exportRows', 'report'];

/** Every failure is reported, so that no audit entry is taken for a success. */
function emitRefusal(agent: Agent, { userId, ...call }: Call, error: unknown): void {
  const code = error instanceof AdminError || error instanceof VipError ? error.code : 'unavailable';
  emit({ ...agent, userId }, 'action_refused', {
    ...call,
    error: error instanceof AuditError ? 'audit_failed' : code,
  });
}

async function writeAuditEntry(agent: Agent, call: Call, args: unknown[]): Promise<void> {
  const { settings, auditId: id, actor, ip, note, checkedOtherwise } = agent;
  const { audit } = settings;
  if (!audit || id === undefined) return;
  const { userId } = call;
  const subject = userId === undefined ? {} : await describeSubject({ ...agent, userId }, call, args);
  const entry = {
    id,
    ...call,
    actor,
    ...withoutUnset({ ...subject, note, checkedOtherwise, ip }),
    at: new Date(),
  };
  try {
    await withDeadline(AUDIT_DEADLINE, async () => await audit(entry));
  } catch (cause) {
    throw new AuditError(cause);
  }
}

function withAudit(caller: Agent, action: AdminAction, methodFor: (agent: Agent) => Method): Method {
  async function run(...args: unknown[]): Promise<unknown> {
    // The events of this call carry its entry's id.
    const agent = { ...caller, auditId: caller.settings.audit && randomId(9) };
    const call = describeCall(action, args);
    const { userId } = call;
    try {
      await writeAuditEntry(agent, call, args);
      if (userId !== undefined) {
        await requireUser({ ...agent, userId }, action);
        await agent.beforeActing?.({ ...agent, userId }, action);
      }
      return await methodFor(agent)(...args);
    } catch (error) {
      emitRefusal(agent, call, error);
      throw error;
    } finally {
      // A script may exit now, or another process may serve the agent's next page.
      if (userId !== undefined)
        await Promise.all([agent.activity?.written(userId), agent.notices?.sent(userId)]);
    }
  }
  async function* stream(...args: unknown[]): AsyncIterable<unknown> {
    yield* (await run(...args)) as AsyncIterable<unknown>;
  }
  return STREAMS.includes(action) ? stream : run;
}

/** Compiles only if each method has a row in admin-actions.ts. */
type OnlyActions<Methods> = {
  [Name in keyof Methods]: Name extends AdminAction
    ? Methods[Name]
    : Methods[Name] extends (...args: never[]) => unknown
      ? never
      : Methods[Name];
};

/** Wraps each method. `methodsFor` makes the methods anew for each call, since each call has its own `auditId`. */
export function audited<Methods extends object>(
  agent: Agent,
  methodsFor: (agent: Agent) => Methods & OnlyActions<Methods>,
): Methods {
  const entries = Object.entries(methodsFor(agent)).map(([name, member]: [string, unknown]) => {
    const methodFor = (each: Agent): Method => Reflect.get(methodsFor(each), name) as Method;
    return [name, typeof member === 'function' ? withAudit(agent, name as AdminAction, methodFor) : member];
  });
  return Object.fromEntries(entries) as Methods;
}
