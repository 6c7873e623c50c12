import { refuse } from '../../flow/core/refusal';
import { acceptInvitation, openInvitationForm } from '../../flow/invitation/accept';
import { awaitsInvitation } from '../../flow/invitation/rule';
import type { Challenge } from '../../flow/login/challenge';
import { mayHoldCodes } from '../../flow/recovery/code-sets';
import { wantsJson, type HttpContext } from '../http/context';
import { redirect, show } from '../http/reply';
import type { Handler, Refused, Routes } from '../http/routing';
import { answerSuccess } from './answer-success';
import { directoryLocals } from './directory';

/** The page that has the form, and after it the ways to enroll. With a challenge open, its own page is both. */
const pageFor = ({ instance }: HttpContext, challenge: Challenge | undefined, page: string): string =>
  challenge ? instance.routerUrl : `${instance.base}/${page}`;

/** Asks for the invitation's code. With `skipUntil`, the user may put enrolling off. */
export async function askForInvitation(http: HttpContext, skipUntil?: Date): Promise<Refused | undefined> {
  const form = await openInvitationForm(http.context);
  if (!form.ok) return form;
  const { account, challenge, wait } = form;
  const inDirectory = directoryLocals(http, account, pageFor(http, challenge, 'factors'));
  const hasRecoveryCodes = challenge !== undefined && mayHoldCodes(account);
  await show(
    http,
    'invitation',
    {
      purpose: challenge?.purpose ?? 'manage',
      skipUntil,
      ...inDirectory,
      ...(hasRecoveryCodes && { hasRecoveryCodes }),
    },
    {
      json: { step: 'invitation', skipUntil, portalUrl: inDirectory.directory?.portalUrl },
      obstacles: [wait],
      expiry: http.context.proof ? undefined : challenge,
    },
  );
  return undefined;
}

const showInvitation: Handler = async (http) => {
  const form = await openInvitationForm(http.context);
  if (!form.ok) return form;
  const isAwaited = await awaitsInvitation(http.context, form.account);
  if (isAwaited && (wantsJson(http) || !form.challenge)) return askForInvitation(http);
  if (wantsJson(http)) return refuse('invitation_not_needed');
  await redirect(http, pageFor(http, form.challenge, 'enroll'));
  return undefined;
};

export function addInvitationRoutes(routes: Routes): void {
  routes.get('/invitation', showInvitation);
  routes.post('/invitation', { back: ({ instance }) => `${instance.base}/invitation` }, async (http) => {
    const accepted = await acceptInvitation(http.context, http.fields);
    if (!accepted.ok) return accepted;
    return answerSuccess(http, {
      next: pageFor(http, accepted.challenge, 'enroll'),
      notice: 'invitation_accepted',
    });
  });
}
