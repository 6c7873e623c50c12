import { ownActivity } from '../../flow/account/recent-activity';
import { show } from '../http/reply';
import { signedIn } from '../http/routing';

export const showActivity = signedIn(async (http) => {
  const read = await ownActivity(http.context);
  if (!read.ok) return read;
  await show(http, 'activity', { events: read.events });
  return undefined;
});
