import { codeMethodAtDesk, isUnsuspended } from '../../flow/admin/caller-check/rules';
import { callerCheckStatus } from '../../flow/admin/caller-check/status';
import type { AdminFactor, InspectedFactor } from '../../flow/admin/public-types';
import { isShownCode } from '../../flow/core/methods';
import { withPushLookups } from '../../flow/push/lookups';
import { mayTakePush } from '../../flow/push/state';
import { readAccount } from '../../flow/records/account';
import { wantsJson } from '../http/context';
import { redirect, sendJson } from '../http/reply';
import type { CallerCheckLocals } from '../pages/help-desk-locals';
import { aboutUser, adminFor, allows, type DeskHandler, type UserRequest } from './desk';
import { redirectWithResult, refused, textIn } from './results';
import { hasExpired } from './warnings';

/* The part of a user's page on which the agent checks the caller. Its forms post to that page. */

/** VIP checks a locked token's code, and we can text a number that VIP has deactivated. Nothing else will do. */
function canProveCaller(factor: InspectedFactor): boolean {
  const { type, vip } = factor;
  if (vip.state === 'disabled') return false;
  return type !== 'token' || (!hasExpired(factor) && vip.state !== 'inactive' && vip.state !== 'new');
}

/** Whether a check could be made at all. It does not ask VIP, so the user's page may still find a token unusable. */
export async function hasFactorToCheck(http: UserRequest, factors: AdminFactor[]): Promise<boolean> {
  if (http.isDeleted) return false;
  const account = await readAccount(http.user);
  return factors.some(
    (each) => isUnsuspended(account, each.id) && !hasExpired(each) && codeMethodAtDesk(http.user, each),
  );
}

/** Gives `undefined` if this agent may not check this user. */
export async function callerCheckLocals(
  http: UserRequest,
  factors: InspectedFactor[],
): Promise<CallerCheckLocals | undefined> {
  const { user, rules, link } = http;
  if (http.isDeleted || !(await allows(http, 'checkCaller', user.userId))) return undefined;
  const status = await callerCheckStatus(user);
  const maySend = await allows(http, 'startCallerCheck', user.userId);
  const account = await withPushLookups(user, await readAccount(user));

  const usable = factors.filter((factor) => isUnsuspended(account, factor.id) && canProveCaller(factor));
  const sends = usable.flatMap((factor): CallerCheckLocals['sends'] => {
    const method = codeMethodAtDesk(user, factor);
    if (!method) return [];
    if (!isShownCode(method)) return [{ method, factor }];
    const takesPush = account.factors.some((each) => each.id === factor.id && mayTakePush(user, each));
    return takesPush && factor.vip.state !== 'locked' ? [{ method: 'push', factor }] : [];
  });
  const sentCodeTo = status.waiting.filter(({ method }) => method !== 'push').map(({ factor }) => factor);
  return {
    ...status,
    isRequired: rules.callerCheck === 'required',
    sends: maySend ? sends : [],
    codesFrom: [
      ...sentCodeTo,
      ...usable.filter((factor) => isShownCode(codeMethodAtDesk(user, factor) ?? '')),
    ],
    pollUrl: link('caller-check'),
  };
}

/** Leads back to the user's page, which says how the check stands. */
async function backToUser(http: UserRequest, work: Promise<unknown>): Promise<void> {
  const { user, about } = http;
  const refusal = await work.then(
    () => undefined,
    (error: unknown) => refused(user, error),
  );
  await (refusal ? redirectWithResult(http, about.userUrl, refusal) : redirect(http, about.userUrl));
}

const sendToCaller = aboutUser('startCallerCheck', (http) =>
  backToUser(http, adminFor(http).startCallerCheck(http.about.userId, textIn(http.fields.send))),
);

const checkCode = aboutUser('checkCaller', (http) => {
  const { factor, code, nextCode } = http.fields;
  const answer = { code: textIn(code), nextCode: textIn(nextCode) };
  return backToUser(http, adminFor(http).checkCaller(http.about.userId, textIn(factor), answer));
});

/** A button that sends a push or a code posts `send`, with the factor's id. The other form posts a code. */
export const submitCallerCheck: DeskHandler = (http) =>
  ('send' in http.fields ? sendToCaller : checkCode)(http);

/** The page's script repeats this while a push is waiting, and then reloads the page. */
export const pollCallerCheck = aboutUser('checkCaller', async (http) => {
  // A step-up that a poll has run into leads back here.
  if (!wantsJson(http)) return redirect(http, http.about.userUrl);
  const { waiting } = await callerCheckStatus(http.user);
  sendJson(http, { state: waiting.some(({ method }) => method === 'push') ? 'waiting' : 'ended' });
});
