import type { PasskeySettings } from '../core/settings';

/** One label of a host name, such as `app`. */
const LABEL = /^[a-z\d_-]{1,63}$/;

/** The `*` of an entry such as `https://*.example.com` stands for exactly one label. */
function matches(entry: string, origin: string): boolean {
  const [before = '', after] = entry.split('*');
  if (after === undefined) return origin === entry;
  return (
    origin.startsWith(before) &&
    origin.endsWith(after) &&
    LABEL.test(origin.slice(before.length, -after.length))
  );
}

/** Whether the option `passkeys.origin` allows this origin. */
export const isListedOrigin = ({ origins }: PasskeySettings, origin: string): boolean =>
  origins.some((entry) => matches(entry, origin));
