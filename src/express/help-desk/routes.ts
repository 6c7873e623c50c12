import { takesInvitations } from '../../flow/invitation/state';
import type { Settings } from '../../flow/core/settings';
import type { HttpContext } from '../http/context';
import type { Routes } from '../http/routing';
import {
  guardingOwnAccount,
  performAction,
  revealInvitation,
  revealTemporaryCode,
  showActionForm,
} from './action-forms';
import { actionsFor } from './actions';
import { pollCallerCheck, submitCallerCheck } from './caller-check';
import { atDesk, type DeskRules } from './desk';
import { linkTo } from './links';
import { recount, search, showOverview, showSearch } from './search';
import { showUser } from './user-page';

export function addDeskRoutes(routes: Routes, rules: DeskRules, settings: Settings): void {
  const form = { back: ({ req }: HttpContext): string => linkTo(req) };
  routes.get('/', atDesk(rules, showSearch));
  routes.post('/', form, atDesk(rules, search));
  routes.get('/overview', atDesk(rules, showOverview));
  routes.post('/overview', form, atDesk(rules, recount));
  routes.get('/user', atDesk(rules, showUser));
  routes.post('/user', form, atDesk(rules, submitCallerCheck));
  routes.get('/caller-check', atDesk(rules, pollCallerCheck), { isPoll: true });
  routes.get('/code', atDesk(rules, revealTemporaryCode));
  if (takesInvitations(settings)) routes.get('/invitation', atDesk(rules, revealInvitation));
  for (const action of actionsFor(settings)) {
    routes.get(`/${action}`, guardingOwnAccount(atDesk(rules, showActionForm(action))));
    routes.post(`/${action}`, form, guardingOwnAccount(atDesk(rules, performAction(action))));
  }
}
