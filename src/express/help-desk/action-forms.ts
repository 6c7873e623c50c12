import { needsCheckedCaller } from '../../flow/access/agent-actions';
import { refuseAgentsOwnAccount } from '../../flow/access/changes';
import { MAX_NOTE_LENGTH, readNote } from '../../flow/admin/audit-entry';
import { isInDirectory } from '../../flow/access/first-factor';
import { AdminError } from '../../flow/core/admin-error';
import type { Fields } from '../../flow/core/context';
import { bestEffort } from '../../flow/core/outages';
import { isEnrolled } from '../../flow/kinds';
import { locksAfterMisses } from '../../flow/kinds/check-typed-code';
import { readAccount } from '../../flow/records/account';
import { randomId, seal, unseal } from '../../support/secrets';
import { renderPage } from '../http/reply';
import { signedIn, typedValues, type Handler } from '../http/routing';
import type { HelpDeskAction } from '../pages/help-desk-locals';
import { ACTIONS, choicesFor, type ActionOutcome, type ShownCode } from './actions';
import { hasFactorToCheck } from './caller-check';
import {
  aboutUser,
  adminFor,
  allows,
  readingAdminFor,
  waitsForCallerCheck,
  type DeskHandler,
  type UserRequest,
} from './desk';
import { redirectWithValues, takeOwnFlash } from './flashes';
import { unsealQuery } from './links';
import { redirectWithResult, refused, takeResult, translate } from './results';
import { formWarnings, whyCodeIsRefused } from './warnings';

/* Each action has a page that says what it will do, with a form that posts to the same URL. */

const REFILLED_FIELDS = [
  'type',
  'credential',
  'label',
  'reason',
  'hours',
  'delivery',
  'phone',
  'days',
  'invitationDelivery',
  'query',
];

const NOTE_FIELDS = ['note', 'checkedOtherwise'];

/** A note that was refused for its length comes back whole, to be shortened. */
const MAX_TYPED_NOTE = 4 * MAX_NOTE_LENGTH;

/** What to fill a form with again. */
export const refillOf = (fields: Fields): Record<string, string> => ({
  ...typedValues(fields, REFILLED_FIELDS),
  ...typedValues(fields, NOTE_FIELDS, MAX_TYPED_NOTE),
});

const pageOf = (action: HelpDeskAction, { link, factorId }: UserRequest): string =>
  link(action, ACTIONS[action].appliesTo ? { factor: factorId } : {});

const maySkipCheck = async (http: UserRequest, action: HelpDeskAction): Promise<boolean> =>
  http.rules.callerCheck === 'required' &&
  needsCheckedCaller(ACTIONS[action].method) &&
  allows(http, 'skipCallerCheck', http.about.userId);

export const showActionForm = (action: HelpDeskAction): DeskHandler =>
  aboutUser(ACTIONS[action].method, async (http) => {
    const { about, factorId, user } = http;
    const { method, appliesTo, isDestructive = false } = ACTIONS[action];
    const factors = await readingAdminFor(http).factors(about.userId);
    const factor = appliesTo && factors.find(({ id }) => id === factorId);
    if (appliesTo && !factor)
      return redirectWithResult(http, about.userUrl, { tone: 'error', texts: ['refused.unknown_factor'] });

    const isWaiting = await waitsForCallerCheck(http, user, method);
    const inDirectory = user.settings.directory !== undefined && isInDirectory(user, await readAccount(user));
    const form = {
      action,
      url: pageOf(action, http),
      isDestructive,
      hasCodes: factor !== undefined && locksAfterMisses(factor),
      choices: choicesFor(user.settings, { isInDirectory: inDirectory }),
      ...(inDirectory && { isInDirectory: true }),
      hasInvitations: user.settings.hasInvitations,
      warnings: await formWarnings(http, action, factors, factor),
      uncheckedCaller: isWaiting
        ? {
            maySkip: await maySkipCheck(http, action),
            hasRoles: http.rules.allow !== undefined,
            canBeChecked: await hasFactorToCheck(http, factors),
            mayCheck: await allows(http, 'checkCaller', about.userId),
          }
        : undefined,
    };
    return renderPage(http, 'help-desk-action', { ...about, ...form, factor, ...takeResult(http) }, {});
  });

function isNote(value: unknown): boolean {
  try {
    readNote(value);
    return true;
  } catch (error) {
    if (error instanceof AdminError) return false;
    throw error;
  }
}

async function run(http: UserRequest, action: HelpDeskAction): Promise<ActionOutcome> {
  const { user, factorId, fields } = http;
  const field = NOTE_FIELDS.find((name) => !isNote(fields[name]));
  if (field) return { tone: 'error', texts: ['refused.long_note'], field };
  const written = readNote(fields.checkedOtherwise);
  const checkedOtherwise = written !== undefined && (await maySkipCheck(http, action)) ? written : undefined;
  const words = { note: readNote(fields.note), checkedOtherwise };
  return ACTIONS[action]
    .run({
      admin: adminFor(http, words),
      adminUnless: (findObstacle) => adminFor(http, words, findObstacle),
      context: user,
      userId: user.userId,
      factorId,
      fields,
      phone: user.settings.phone,
    })
    .catch((error: unknown) => refused(user, error));
}

/** A user whom the agent has just left with no factor needs an invitation next. */
async function leadsToInvitation(http: UserRequest, action: HelpDeskAction): Promise<boolean> {
  const { user, isDeleted } = http;
  if (!user.settings.hasInvitations || isDeleted || (action !== 'reset' && action !== 'remove')) return false;
  const account = await bestEffort(user, readAccount(user));
  // A user of VIP's directory gets their factors back from there.
  return (
    account !== undefined && !isEnrolled(account) && !account.directory && allows(http, 'invite', user.userId)
  );
}

export const performAction = (action: HelpDeskAction): DeskHandler =>
  aboutUser(ACTIONS[action].method, async (http) => {
    const { about, fields, link, res } = http;
    const outcome = await run(http, action);
    if ('file' in outcome) {
      res.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' }).attachment('user.json');
      res.send(`${JSON.stringify(outcome.file, undefined, 2)}\n`);
    } else if ('code' in outcome) {
      // The session holds the encrypted code and the URL holds the key, so neither reveals the code alone.
      const key = randomId();
      await redirectWithValues(http, link(outcome.invitation ? 'invitation' : 'code', { key }), {
        sealed: seal(key, outcome),
      });
    } else if (outcome.tone === 'error') {
      await redirectWithResult(http, pageOf(action, http), outcome, refillOf(fields));
    } else if (await leadsToInvitation(http, action)) {
      // The same call goes on, so the next form starts with what the agent has just written.
      await redirectWithResult(
        http,
        link('invite'),
        outcome,
        typedValues(fields, NOTE_FIELDS, MAX_TYPED_NOTE),
      );
    } else {
      await redirectWithResult(http, action === 'erase' ? about.searchUrl : about.userUrl, outcome);
    }
  });

/** Takes the code out of the session, so that it is shown only once. */
function takeCode(http: UserRequest): ShownCode | undefined {
  const { key } = http.fields;
  const sealed = takeOwnFlash(http).values?.sealed ?? '';
  const opened = typeof key === 'string' ? (unseal(key, sealed) as ShownCode | undefined) : undefined;
  return opened && { ...opened, expiresAt: new Date(opened.expiresAt) };
}

export const revealTemporaryCode = aboutUser(
  'temporaryCode',
  async (http) => {
    const { about, user } = http;
    // This is read before the code is taken, so that a failing store does not lose the code.
    const obstacle = await whyCodeIsRefused(user);
    const shown = takeCode(http);
    if (!shown) return redirectWithResult(http, about.userUrl, { tone: 'warning', texts: ['code_gone'] });
    const { code, expiresAt } = shown;
    const freshMinutes = Math.max(1, Math.floor(user.settings.limits.freshSeconds / 60));
    const result = obstacle && translate(http, obstacle);
    return renderPage(http, 'help-desk-code', { ...about, result, code, expiresAt, freshMinutes }, {});
  },
  { cannotWait: true },
);

export const revealInvitation = aboutUser(
  'invite',
  (http) => {
    const { about } = http;
    const shown = takeCode(http);
    if (!shown)
      return redirectWithResult(http, about.userUrl, { tone: 'warning', texts: ['invitation_gone'] });
    const { code, expiresAt, invitation } = shown;
    const result = invitation?.wasNotSent
      ? translate(http, { tone: 'warning', texts: ['invitation_not_sent'] })
      : undefined;
    return renderPage(http, 'help-desk-invitation', { ...about, result, code, expiresAt }, {});
  },
  { cannotWait: true },
);

/** On their own account, agents need the same check as for any other change to that account. */
export const guardingOwnAccount = (handler: Handler): Handler =>
  signedIn(async (http) => {
    const isOwn = unsealQuery(http.req, 'user') === http.context.userId;
    return (isOwn ? await refuseAgentsOwnAccount(http.context) : undefined) ?? handler(http);
  });
