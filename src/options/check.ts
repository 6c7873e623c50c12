import type { Limits, Settings } from '../flow/core/settings';
import { ENROLLABLE_TYPES } from '../flow/kinds';
import { isCountry } from '../flow/kinds/phone-numbers';
import { anSmsMessage, voiceOptions } from '../flow/kinds/phone-wording';
import {
  aBoolean,
  aFunction,
  aListOf,
  anObjectOf,
  aNumber,
  aText,
  aTextLike,
  checkOptions,
  isDate,
  must,
  oneOf,
  required,
  type Check,
} from '../support/check-options';
import { isRecord } from '../support/json';
import { isLocalPath, originOf, parseWebUrl } from '../support/urls';
import { checkEncryption, toEncryptionSettings } from './encryption';
import { checkFactorOptions, enrollableTypesOf, typesTurnedOffBy } from './factor-types';
import { checkPasskeys, toPasskeySettings } from './passkeys';
import type { VipOptions } from './types';

const DEFAULT_LIMITS: Limits = {
  challengeSeconds: 600,
  attempts: 5,
  waitSeconds: 30,
  maxMisses: 100,
  vipLocksAfter: 10,
  resendSeconds: 30,
  sendsPerHour: 10,
  sendsPerDay: 30,
  usersPerCredential: 1,
  freshSeconds: 300,
  revocationSeconds: 60,
};

const hasMethods =
  (...names: string[]) =>
  (value: unknown): boolean =>
    typeof value === 'object' &&
    value !== null &&
    names.every((name) => typeof Reflect.get(value, name) === 'function');

const isChallengeStore = hasMethods('read', 'swap', 'clear');
const isEnrollmentStore = hasMethods('get', 'replace', 'scan');

const isUrl = (value: unknown): value is string =>
  typeof value === 'string' && (isLocalPath(value) || parseWebUrl(value) !== undefined);

const orFunction =
  (check: Check): Check =>
  (value, path) => {
    if (typeof value !== 'function') check(value, path);
  };

const isSource = (source: unknown): boolean =>
  typeof source === 'string' && /^[!-+\--:<-~]+$/.test(source) && !/^(self|none|unsafe-[a-z]+)$/.test(source);

const isDirective = ([name, sources]: [string, unknown]): boolean =>
  /^[a-z]+(-[a-z]+)*$/.test(name) && Array.isArray(sources) && sources.every(isSource);

const aCount = aNumber({ min: 1, whole: true });
const aDelay = aNumber({ min: 0, max: 86_400 });
const aLifetime = aNumber({ min: 0.1, max: 86_400 });
const aUrl = must("a path such as '/account', or a whole URL", isUrl);
const aCountry = must(
  "a country's ISO code in capitals, such as 'US'",
  (value) => typeof value === 'string' && isCountry(value),
);

const LIMITS: Record<keyof Limits, Check> = {
  challengeSeconds: aLifetime,
  attempts: aCount,
  waitSeconds: aDelay,
  maxMisses: aCount,
  vipLocksAfter: aNumber({ min: 2, max: 64, whole: true }),
  resendSeconds: aDelay,
  sendsPerHour: aCount,
  sendsPerDay: aCount,
  usersPerCredential: aCount,
  freshSeconds: aLifetime,
  revocationSeconds: aDelay,
};

const PUSH = anObjectOf(
  { seconds: aNumber({ min: 1, max: 3600, whole: true }), requireNumber: aBoolean },
  'true, or an object: { seconds, requireNumber }',
);

function pushSettings(push: VipOptions['push']): Settings['push'] {
  if (!push) return undefined;
  const { seconds = 60, requireNumber = false } = push === true ? {} : push;
  return { seconds, requireNumber };
}

const OPTIONS: Record<keyof VipOptions, Check> = {
  client: required(
    must('a VipClient: new VipClient({ certificate, passphrase })', hasMethods('validate', 'sendOtp')),
  ),
  store: must(
    'what a function such as sqliteStore(db), postgresStore(pool) or redisStore(redis) gives',
    (value) => {
      const { challenges, enrollments } = Object(value) as Record<string, unknown>;
      return isChallengeStore(challenges) && isEnrollmentStore(enrollments);
    },
  ),
  challenges: must('a challenge store, such as new RedisChallengeStore(redis)', isChallengeStore),
  enrollments: must('an enrollment store, such as new PostgresEnrollmentStore(pool)', isEnrollmentStore),
  encryption: checkEncryption,
  userId: must('a function, such as (user) => user.id', (value) => typeof value === 'function'),
  users: must(
    'an object with a function profile(userId), and perhaps a function search(text)',
    (value) =>
      hasMethods('profile')(value) &&
      ['undefined', 'function'].includes(typeof (value as { search?: unknown }).search),
  ),
  directory: anObjectOf({ portalUrl: aUrl }, 'an object, such as {} or { portalUrl }'),
  routerUrl: must(
    "a path such as '/vip', or a whole URL, with no query",
    (value) => isUrl(value) && !/[?#]/.test(value),
  ),
  name: aText,
  origins: aListOf(
    must(
      "an origin such as 'https://app.example.com' or 'capacitor://localhost', with no path or wildcard",
      (value) => originOf(value) === String(value).replace(/\/$/, '') && !String(value).includes('*'),
    ),
  ),
  appName: aText,
  successRedirect: aUrl,
  loginUrl: aUrl,
  onLogin: aFunction,
  enrollment: must(
    "'required', 'optional', a Date, or a function of the user that gives one of them",
    (value) => value === 'required' || value === 'optional' || isDate(value) || typeof value === 'function',
  ),
  firstFactor: must(
    "'password', 'invitation', or a function of the user that gives one of them",
    (value) => value === 'password' || value === 'invitation' || typeof value === 'function',
  ),
  factorTypes: aListOf(oneOf(ENROLLABLE_TYPES)),
  canEnroll: aFunction,
  policy: aFunction,
  trustOldSessionsUntil: must("a Date, such as new Date('2030-01-31')", isDate),
  sharedAccount: aBoolean,
  autoSend: aBoolean,
  push(value, name) {
    if (typeof value !== 'boolean') PUSH(value, name);
  },
  phone: anObjectOf({
    countries: aListOf(aCountry, { atLeastOne: true }),
    defaultCountry: aCountry,
    smsMessage: orFunction(anSmsMessage),
    voice: orFunction(voiceOptions),
    gateway: anObjectOf({
      id: required(aTextLike(/^[a-z\d]{1,15}$/i, 'up to 15 letters or digits')),
      password: required(aTextLike(/^[a-z\d]{1,64}$/i, 'up to 64 letters or digits')),
    }),
  }),
  email: must('an object with a function send({ to, code, locale })', hasMethods('send')),
  passkeys: checkPasskeys,
  totp: aBoolean,
  rememberDays: aNumber({ min: 0, max: 400 }),
  notify: aFunction,
  audit: aFunction,
  activityDays: aNumber({ min: 0, max: 400 }),
  views: aText,
  render: aFunction,
  layout: aFunction,
  csp: must(
    `lists of sources by directive, with keywords in quotes, such as { 'frame-ancestors': ["'self'"] }`,
    (value) => isRecord(value) && Object.entries(value).every(isDirective),
  ),
  // `createLanguages` checks the texts themselves.
  messages: must('an object of texts by language', (value) => typeof value === 'object' && value !== null),
  locale: must("a function, such as (req) => 'de'", (value) => typeof value === 'function'),
  limits: anObjectOf(LIMITS),
};

function requireStoresInProduction(options: VipOptions<never>): void {
  if (process.env.NODE_ENV !== 'production') return;
  const memoryStores = { challenges: 'MemoryChallengeStore', enrollments: 'MemoryEnrollmentStore' };
  for (const [name, memoryStore] of Object.entries(memoryStores)) {
    if (options.store ?? Reflect.get(options, name)) continue;
    throw new TypeError(
      `createVip: with NODE_ENV=production the option ${name} is required, since memory is lost on a restart and not shared between processes. The option store gives both, as in store: postgresStore(pool), from passport-symantec-vip/postgres, /mysql, /sqlite, /mongo or /redis. Pass new ${memoryStore}() if you mean memory.`,
    );
  }
}

export const checkLimits = (limits: unknown): void =>
  checkOptions('createVip', { limits }, { limits: OPTIONS.limits });

/** Checks every option, and returns the settings that `flow/` needs, with their defaults. */
export function toSettings(options: VipOptions<never>): Settings {
  checkOptions('createVip', options, OPTIONS);
  requireStoresInProduction(options);
  checkFactorOptions(options);
  const { email, passkeys, limits = {} } = options;
  if (options.notify && !options.users)
    throw new TypeError(
      'createVip: the option notify needs the option users: { profile }, for names and addresses.',
    );
  if (options.directory && !options.users)
    throw new TypeError(
      "createVip: the option directory needs the option users: { profile }, for each user's vipUserId.",
    );
  const givenLimits = Object.entries<unknown>(limits).filter(([, value]) => value !== undefined);
  return {
    limits: { ...DEFAULT_LIMITS, ...Object.fromEntries(givenLimits) },
    enrollableTypes: enrollableTypesOf(options),
    typesTurnedOff: typesTurnedOffBy(options),
    appName: options.appName,
    sharedAccount: options.sharedAccount ?? false,
    autoSend: options.autoSend ?? false,
    push: pushSettings(options.push),
    hasPolicy: options.policy !== undefined,
    hasInvitations: (options.firstFactor ?? 'password') !== 'password',
    notify: options.notify,
    rememberDays: options.rememberDays === 0 ? undefined : options.rememberDays,
    users: options.users,
    directory: options.directory,
    encryption: options.encryption && toEncryptionSettings(options.encryption),
    audit: options.audit,
    trustOldSessionsUntil: options.trustOldSessionsUntil,
    phone: options.phone ?? {},
    passkeys: passkeys && toPasskeySettings(passkeys),
    email,
    totp: options.totp ?? false,
  };
}
