import { DAY } from '../../support/time';
import type { Services } from '../core/context';
import type { EventName, VipEventMap } from '../core/events';
import { inBackground } from '../core/outages';
import { changeAccount, type Account } from '../records/account';

/** The events that say a factor has been proved, by whichever method. */
const USES = ['login', 'step_up', 'api_login', 'confirmation_approved'] as const satisfies EventName[];

/**
 * Notes the day (in UTC) on which each factor was last used. No request waits for that, or fails with it. It starts
 * from the account as the check read it, so a day's first use costs one write, and the others cost nothing.
 */
export function trackLastUse(services: Services): void {
  async function note({ userId, factorId, method, at }: VipEventMap[(typeof USES)[number]]): Promise<void> {
    // A temporary code or a remembered device does not show that the user still has the factor.
    if (factorId === undefined || method === 'temporary_code' || method === 'device') return;
    const day = at.getTime() - (at.getTime() % DAY);
    const context = { ...services, userId };
    const setDay = ({ factors }: Account): void => {
      const factor = factors.find(({ id }) => id === factorId);
      if (factor && (factor.lastUsedAt ?? 0) < day) factor.lastUsedAt = day;
    };
    await inBackground(context, changeAccount(context, setDay, { fromKept: true }));
  }

  for (const name of USES) services.events.on(name, (event) => note(event as Parameters<typeof note>[0]));
}
