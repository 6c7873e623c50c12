import { DAY } from '../../support/time';
import type { Services } from '../core/context';
import type { EventName, VipEventMap } from '../core/events';
import { inBackground } from '../core/outages';
import { changeAccount } from '../records/account';

/** The events that say a factor has been proved, by whichever method. */
const USES = ['login', 'step_up', 'api_login', 'confirmation_approved'] as const satisfies EventName[];

const MAX_REMEMBERED = 10_000;

/** Notes the day (in UTC) on which each factor was last used. No request waits for that, or fails with it. */
export function trackLastUse(services: Services): void {
  /** By factor id, the day that this process has noted, which spares its later logins even the read. */
  const noted = new Map<string, number>();

  async function note({ userId, factorId, method, at }: VipEventMap[(typeof USES)[number]]): Promise<void> {
    // These stand in for the factor, which may well be lost.
    if (factorId === undefined || method === 'temporary_code' || method === 'device') return;
    const day = at.getTime() - (at.getTime() % DAY);
    if (noted.get(factorId) === day) return;
    if (noted.size >= MAX_REMEMBERED) noted.clear();
    noted.set(factorId, day);

    const context = { ...services, userId };
    const stored = changeAccount(context, ({ factors }) => {
      const factor = factors.find(({ id }) => id === factorId);
      if (factor && (factor.lastUsedAt ?? 0) < day) factor.lastUsedAt = day;
    });
    if (!(await inBackground(context, stored))) noted.delete(factorId);
  }

  for (const name of USES) services.events.on(name, (event) => note(event as Parameters<typeof note>[0]));
}
