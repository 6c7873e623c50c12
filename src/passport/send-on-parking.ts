import type { Request } from 'express';
import type { RequestContext } from '../flow/core/context';
import { bestEffort } from '../flow/core/outages';
import { autoSendTarget, sendCode } from '../flow/login/send-code';
import type * as OnPhone from '../flow/push/login';
import type { Account } from '../flow/records/account';
import { lazy } from '../support/lazy';
import type { VipInstance } from './instance';
import type * as Wording from './word-push';

const onPhone = lazy(() => require('../flow/push/login') as typeof OnPhone);
const wording = lazy(() => require('./word-push') as typeof Wording);

/** What goes out once a login is parked. If it fails, the page offers to send. */
export async function sendOnParking(
  instance: VipInstance,
  req: Request,
  context: RequestContext,
  account: Account,
): Promise<void> {
  if (!context.settings.autoSend) return;
  const factor = await autoSendTarget(context, account);
  if (factor) await bestEffort(context, sendCode(context, { factor }));
  else if (context.settings.push)
    await bestEffort(context, onPhone().autoSendPush(context, wording().wordPush(instance, req)));
}
