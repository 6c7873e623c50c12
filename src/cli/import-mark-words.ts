/* The words with which files say whose a credential is, and whether it works. All are as `toName` gives them. */

const list = (words: string): string[] => words.trim().split(/\s+/);
const anyOf = (words: string): string => `(?:${list(words).join('|')})`;
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'u');

const ON_WORDS =
  'active enable enabled activated valid verified confirmed usable inuse assigned bound enrolled';
const OFF_WORDS = `
  disable disabled inactive locked lockedout blocked suspended deactivated revoked expired deleted removed archived lost
  stolen compromised retired returned replaced canceled cancelled terminated deprovisioned unassigned unbound invalid
  decommissioned withdrawn destroyed disposed broken damaged defective obsolete voided unregistered deregistered unenrolled`;
const [ON, OFF] = [anyOf(ON_WORDS), anyOf(OFF_WORDS)];

/** What each word of a heading means. */
export const WORDS = {
  vendor: list('vendor provider anbieter fournisseur proveedor'),
  maker: list('manufacturer make maker brand issuer supplier hersteller fabricant fabricante'),
  product: list(
    'type kind category model product authenticator app application method formfactor platform source system',
  ),
  state: list('status state statut état estado stato zustand'),
  on: list(`${ON_WORDS} aktiv aktiviert gültig actif activé activo attivo ativo actief`),
  off: list(`${OFF_WORDS} revocation deactivation suspension
    inaktiv deaktiviert gesperrt verloren inactif désactivé bloqué inactivo bloqueado`),
  not: list('not non never nicht'),
  until: list('until till through bis'),
  expiry: list('expire expires expiry expiration'),
  condition: list('condition lifecycle'),
  /** Words for the token itself. "Token expires" marks a row, and "Activation code expires" does not. */
  token: list('vip symantec credential token fob card hardware device authenticator factor'),
  /**
   * More words for the token, as in "MFA type". They are kept apart from `token`, since a heading such as
   * "MFA token expires" is often about a one-time code.
   */
  secondFactor: list('mfa 2fa otp key cred auth authentication'),
  thirdParty: list('thirdparty 3rdparty'),

  credential: list(`
    vip symantec credential cred token factor device fob card key phone authenticator authentication auth mfa 2fa otp
    hardware binding bind enrollment enrolment registration activation assignment lifecycle lock record current`),
  user: list('user account member employee employment login'),
  /** The column is about something else, as in "Push Enabled" or "Identity Provider". */
  elsewhere: list('push email mail password marital identity sso othercode'),
  /** A flag with such a word is a number, as in "Active Sessions". */
  count: list('count days times attempts sessions logins'),

  /** These change nothing. */
  filler: list('is has in of the or and currently still yet flag yn utc code id name text desc description'),
  /** These change nothing after a word such as "Revoked". */
  circumstance: list('at on date time since by reason out'),
};

export const VALUES = {
  none: whole(anyOf('na none null never notapplicable')),
  yes: whole(anyOf('yes y true t 1 x on ✓ ✔ ✅ ☑ ja oui s[ií] wahr vrai verdadero')),
  no: whole(anyOf('no n false f 0 off ✗ ✘ ❌ ☐ nein non falsch faux falso')),
  active: whole(`(?:${ON}|${anyOf('ok live unlocked aktiv actif activo')})`),
  notActive: whole(`(?:${OFF}|not${ON}|${anyOf('new pending(?:activation)? notsetup unverified closed')})`),
  /** Anywhere in the cell, as in "Third-party hardware token". */
  thirdParty: new RegExp(anyOf('thirdparty 3rdparty nonvip nonsymantec')),
  vip: whole(
    `${anyOf('symantec verisign broadcom vip')}{1,3}${anyOf('access service token inc corp corporation')}{0,2}`,
  ),
  /** They make the phones and computers on which VIP Access runs. */
  deviceMaker: whole(
    `${anyOf('apple samsung motorola huawei xiaomi oneplus oppo nokia sony lg lenovo dell hp')}(?:inc|electronics)?`,
  ),
};

/** Other vendors, and kinds of credential that are no VIP token. Tested against words with spaces between them. */
export const OTHER_VENDOR = new RegExp(
  `\\b${anyOf(`
    rsa secure?\\s?id duo(?:mobile|security|push)? yubi(?:co|key)? okta(?:verify)? authy auth0 onelogin ping\\s?(?:id|identity|one)
    forti(?:net|token) safenet entrust entra azure lastpass freeotp watchguard authpoint
    (?:google|microsoft|ms)\\s?auth(?:enticator)? security\\s?key fido u2f webauthn`)}(?![a-z])` +
    // These count only alone, since "Google Pixel" and "VIP authenticator app" name no other vendor.
    '|^(?:google|microsoft|authenticator app)(?: inc| llc| corp| corporation)?$',
);

/** Phrases in which a word such as "lost" does not mean that this token is lost. Match it against `wordsOf(cell)`. */
export const HARMLESS_PHRASE = new RegExp(
  `\\b(?:(?:not|not yet|never|until|unless|replacement for(?: an?)?) ${OFF}(?: or ${OFF})?|battery replaced)\\b`,
  'g',
);

/** Phrases such as "no longer valid" and "not in use". Match it against `wordsOf(cell)`. */
export const NEGATED_ON_WORD = new RegExp(`\\b(?:not|never|no longer) (?:${ON}|in use)\\b`, 'g');
