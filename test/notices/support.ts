import type { UserMessage } from '../../src';
import { usersTable } from '../help-desk/agent';
import { startApiApp, type ApiAppOptions } from '../support/api';

export const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; rv:140.0) Gecko/20100101 Firefox/140.0';

/** An app whose `notify` fills a list. `taken()` gives the types since it was last called. */
export async function startNotifying(options: ApiAppOptions = {}) {
  const [users, messages] = [usersTable(), [] as UserMessage[]];
  const app = await startApiApp({ users, notify: (message) => messages.push(message), ...options });
  let seen = 0;
  const taken = () => messages.slice(seen, (seen = messages.length)).map(({ type }) => type);
  return { app, admin: app.vip.admin, users, messages, taken };
}
