import type { AdminFactor, DirectoryUser, Inspection } from '../../flow/admin/public-types';
import type { Translate } from '../../flow/core/context';
import type { Settings } from '../../flow/core/settings';
import type { HelpDeskAction } from '../pages/help-desk-locals';
import { causeKey } from './results';

/* What the help desk says and offers for a user of VIP's directory, at which it can change nothing. */

const CHANGES_AT_VIP: HelpDeskAction[] = ['unlock', 'temporary-code', 'clear-code', 'enable'];

/** Whether to offer an action for a directory user, or for one of their factors. Unset where that makes no difference. */
export function worksInDirectory(
  settings: Settings,
  { directory }: Inspection,
  action: HelpDeskAction,
  factor?: AdminFactor,
): boolean | undefined {
  const isOn = settings.directory !== undefined;
  if (!(isOn && directory) && !factor?.managed) return undefined;
  if (CHANGES_AT_VIP.includes(action)) return false;
  if (!factor) return undefined;
  const isByDirectory = factor.suspendedBecause !== undefined;
  if (action === 'suspend') return !factor.suspended || isByDirectory;
  if (action === 'remove') return !(isOn && factor.managed);
  const isOnlyVipsToEnd = isOn && isByDirectory && factor.suspendedBecause !== 'uncheckable';
  return factor.suspended === true && !isOnlyVipsToEnd;
}

/** What the directory says that stands in the user's way, for the top of their page. */
export function directoryWarnings(t: Translate, directory: DirectoryUser | undefined): string[] {
  if (!directory) return [];
  const { state, error } = directory;
  const detail = t(error === 'unavailable' || !error ? 'desk.cause.unavailable' : causeKey(error));
  return [
    ...(error ? [t(state ? 'desk.directory.last_answer' : 'desk.directory.no_answer', { detail })] : []),
    ...(state && state !== 'active' ? [t(`desk.directory.about.${state}`)] : []),
  ];
}
