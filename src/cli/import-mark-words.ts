/* The headings and values with which files say whose a credential is, and whether it works. All are as `toName` gives them. */

const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'u');

/** What a heading may be about. Others, as in "Push Enabled" or "Marital Status", say nothing of the credential. */
const CREDENTIAL = anyOf(`
  vip symantec credential cred token factor device fob card key phone authenticator authentication auth mfa 2fa otp
  hardware binding bind enroll?ment registration activation assignment lifecycle lock record current`);
const USER = anyOf('user account member employee employment login');
const SUBJECT = `(?:${CREDENTIAL}|${USER}){0,3}`;

const STATE = '(?:status|state)(?:code|name|text|description)?';
const ON = anyOf('active enabled? activated valid verified confirmed usable inuse assigned bound enrolled');
const OFF = anyOf(`
  disabled? inactive locked lockedout blocked suspended deactivated revoked expired deleted removed archived lost stolen
  compromised retired returned replaced cancell?ed terminated deprovisioned unassigned unbound invalid`);

/** A spreadsheet numbers the second of two equal headings. */
const heading = (pattern: string): RegExp => whole(`(?:${pattern})\\d?`);

/** The first that fits a heading is its role. */
export const HEADINGS = {
  vendor: heading(`${CREDENTIAL}{0,3}(?:vendor|provider)(?:name|type)?`),
  maker: heading(`${CREDENTIAL}{0,3}(?:manufacturer|maker?|brand|issuer|supplier)(?:name)?`),
  product: heading(
    `${CREDENTIAL}{0,3}${anyOf('type kind model product authenticator app application method formfactor platform source system')}(?:name|type)?`,
  ),
  binding: heading(`${SUBJECT}bind(?:ing)?${STATE}`),
  credentialState: heading(`${CREDENTIAL}{1,3}${STATE}|status`),
  /** May be about something else, such as an address. */
  anyState: heading(`${SUBJECT}${STATE}`),
  activeFlag: heading(`(?:is)?${SUBJECT}(?:is)?${ON}(?:flag|yn)?`),
  inactiveFlag: heading(
    `(?:is|date)?${SUBJECT}(?:is)?(?:${OFF}|not${ON}|revocation|deactivation|suspension)(?:flag|yn|at|on|date|time|since|by|reason)?`,
  ),
};

export const VALUES = {
  none: whole(anyOf('na none null never notapplicable')),
  yes: whole(anyOf('yes y true t 1 x on ✓ ✔ ✅ ☑ ja oui s[ií] wahr vrai verdadero')),
  no: whole(anyOf('no n false f 0 off ✗ ✘ ❌ ☐ nein non falsch faux falso')),
  active: whole(`(?:${ON}|${anyOf('ok live unlocked aktiv actif activo')})`),
  notActive: whole(`(?:${OFF}|not${ON}|${anyOf('new pending(?:activation)? notsetup unverified closed')})`),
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
