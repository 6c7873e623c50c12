import express from 'express';
import { serveAsset } from '../../src/express/pages/assets';
import type { PageLocals, PageName } from '../../src/express/pages/locals';
import { drawQrCode } from '../../src/express/pages/qr-code';
import { createRenderer, type RendererOptions } from '../../src/express/pages/render';
import { refuse, type RefusalReason } from '../../src/flow/core/refusal';
import type { Factor } from '../../src/flow/core/public-types';
import { createLanguages } from '../../src/i18n';

export const token: Factor = {
  id: 't1',
  type: 'token',
  label: 'Work phone',
  hint: '•••• 5678',
  preferred: true,
};
const spare: Factor = { id: 't2', type: 'token', label: '•••• 0042', hint: '•••• 0042' };
const sms: Factor = { id: 's1', type: 'sms', label: '•••• 0100', hint: '•••• 0100' };
const voice: Factor = { id: 'v1', type: 'voice', label: 'Office', hint: '•••• 0958' };
const email: Factor = { id: 'e1', type: 'email', label: 'a•••@example.com', hint: 'a•••@example.com' };
const signer: Factor = { id: 'g1', type: 'signer', label: 'Card reader', hint: '•••• 7001' };
const passkey: Factor = { id: 'p1', type: 'passkey', label: 'Laptop', hint: '•••• 3fa2' };
const totp: Factor = { id: 'a1', type: 'totp', label: 'My phone', hint: '•••• 9c1e' };
const suspended: Factor = { ...voice, suspended: true };

const date = new Date('2031-03-14T12:00:00Z');
const sent = { resendIn: 27 };
const purpose = 'login';

export interface Fixture {
  page: PageName;
  locals: object;
  refusal?: { reason: RefusalReason; field?: string; attemptsLeft?: number; retryAfter?: number };
  notice?: string;
  values?: object;
}

const fixture = <Name extends PageName>(
  page: Name,
  locals: PageLocals[Name],
  more: Partial<Fixture> = {},
): Fixture => ({ page, locals, ...more });

const verify = (locals: Partial<PageLocals['verify']>, more?: Partial<Fixture>) =>
  fixture(
    'verify',
    {
      purpose,
      factors: [token, sms],
      factor: undefined,
      ask: 'code',
      sent: undefined,
      takesTemporaryCode: false,
      offersResync: false,
      hasRecoveryCodes: true,
      rememberDays: 30,
      ...locals,
    },
    more,
  );

const options: PageLocals['confirm']['options'] = [
  { method: 'sms', factor: sms },
  { method: 'call', factor: voice },
  { method: 'signer', factor: signer, challenge: '40817263' },
  { method: 'token', factor: token },
];

export const confirm = (locals: Partial<PageLocals['confirm']>, more?: Partial<Fixture>) =>
  fixture(
    'confirm',
    {
      url: '/vip/confirm/c1',
      state: 'open',
      details: { Amount: '500.00 EUR', To: 'DE89 3704 0044 0532 0130 00' },
      options,
      option: options[0],
      sent: undefined,
      sendsDetails: false,
      callCode: undefined,
      callOutcome: undefined,
      request: undefined,
      doneUrl: '/',
      ...locals,
    },
    more,
  );

const request: PageLocals['confirm']['request'] = {
  method: 'post',
  action: '/transfer',
  fields: [['amount', '500']],
};
const wrongCode = { reason: 'invalid_code', field: 'code', attemptsLeft: 2 } as const;
const devices = [
  { id: 'd1', label: 'Firefox, Windows', createdAt: date, expiresAt: date },
  { id: 'd2', label: '', createdAt: date, expiresAt: date },
];
const secret = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
const uri = `otpauth://totp/Example%20Bank:ada?secret=${secret}&issuer=Example%20Bank`;
export const codes = Array.from({ length: 10 }, (_, index) => `7KQ${index}-M2XD-9WHT-4RBN-C8VF-3JZP`);

/** Every page, in each state that looks different. */
export const FIXTURES: Record<string, Fixture> = {
  verify: verify({}),
  'verify-wrong-code': verify(
    { factors: [token, spare, sms, email], factor: token, offersResync: true },
    { refusal: wrongCode },
  ),
  'verify-push': verify({
    factor: token,
    push: { action: '/vip/push', factor: token, isFirst: true, codeUrl: '/vip?method=code' },
  }),
  push: fixture('push', {
    url: '/vip/push',
    factor: token,
    isSending: false,
    number: '42',
    details: undefined,
    otherUrl: '/vip?method=code',
    takesCode: true,
    cancelUrl: '/vip/cancel',
  }),
  'verify-passkey': {
    ...verify({ factors: [passkey, token, sms], factor: passkey }),
    page: 'verify-passkey',
  },
  'enroll-passkey': fixture('enroll-passkey', { purpose }, { refusal: { reason: 'invalid_passkey' } }),
  'confirm-passkey': {
    ...confirm({ option: { method: 'passkey', factor: passkey } }),
    page: 'confirm-passkey',
  },
  'verify-totp': verify({ factors: [totp, token, sms], factor: totp }),
  'verify-send': verify({ purpose: 'step_up', factor: sms, ask: 'send' }),
  'verify-sent': verify({ factor: sms, sent }, { notice: 'code_sent' }),
  'verify-wait': verify({ factor: sms, sent }, { refusal: { reason: 'too_many_attempts', retryAfter: 120 } }),
  'verify-one-token': verify({ factors: [token, spare], factor: token, leavesTokensOut: true }),
  'verify-temporary': verify({
    factors: [sms],
    factor: sms,
    takesTemporaryCode: true,
    hasRecoveryCodes: false,
  }),
  'verify-unusable': verify({ factors: [token, suspended], factor: suspended, ask: 'none' }),
  enroll: fixture('enroll', { purpose, types: ['token', 'sms', 'voice'], skipUntil: undefined }),
  'enroll-grace': fixture('enroll', {
    purpose,
    types: ['token', 'totp', 'sms', 'voice', 'email'],
    skipUntil: date,
  }),
  'enroll-nothing': fixture('enroll', { purpose: 'manage', types: [], skipUntil: undefined }),
  'enroll-token': fixture('enroll-token', { purpose, needsNextCode: false, offersNextCode: true }),
  'enroll-token-drifted': fixture(
    'enroll-token',
    { purpose: 'manage', needsNextCode: true, offersNextCode: false },
    { refusal: { reason: 'next_code_required' }, values: { credentialId: 'SYMC12345678' } },
  ),
  'enroll-totp': fixture('enroll-totp', { purpose, secret, uri, qrCodeUrl: drawQrCode(uri) }),
  'enroll-phone': fixture(
    'enroll-phone',
    { purpose, type: 'sms', example: '+1 202 555 0100', waitingCodeHint: sms.hint },
    { refusal: { reason: 'invalid_phone', field: 'phone' }, values: { phone: '555 01' } },
  ),
  'enroll-email': fixture('enroll-email', { purpose }),
  'enroll-confirm': fixture('enroll-confirm', { purpose, type: 'voice', hint: voice.hint, sent }),
  invitation: fixture(
    'invitation',
    { purpose, skipUntil: date },
    { refusal: { reason: 'invalid_invitation', field: 'code', attemptsLeft: 4 } },
  ),
  recover: fixture('recover', { purpose }),
  resync: fixture('resync', { purpose, tokens: [token, spare], factor: token }),
  factors: fixture(
    'factors',
    { factors: [token, sms, suspended, signer], devices, recoveryCodesLeft: 2, canAdd: true, doneUrl: '/' },
    { notice: 'factor_added' },
  ),
  'factors-only': fixture(
    'factors',
    {
      factors: [token],
      neededFactorIds: [token.id],
      devices,
      currentDeviceId: 'd1',
      recoveryCodesLeft: 9,
      canAdd: true,
      doneUrl: '/',
    },
    { notice: 'form_returned', values: { factor: token.id, label: 'Key ring' } },
  ),
  'factors-none': fixture('factors', {
    factors: [],
    devices: [],
    recoveryCodesLeft: 0,
    canAdd: true,
    doneUrl: '/',
  }),
  'factors-expiring': fixture('factors', {
    factors: [{ ...token, expiresSoonAt: date }],
    devices: [],
    recoveryCodesLeft: 7,
    canAdd: true,
    activityUrl: '/vip/activity',
    doneUrl: '/',
  }),
  activity: fixture('activity', {
    events: [
      { type: 'login', at: date, method: 'recovery_code', browser: 'Firefox, Windows', ip: '2001:db8::7' },
      { type: 'code_rejected', at: date, ip: '192.0.2.7' },
      { type: 'factor_suspended', at: date, factor: voice, byHelpDesk: true },
    ],
  }),
  'factor-remove': fixture('factor-remove', { factor: token }),
  'recovery-codes': fixture('recovery-codes', {
    codes,
    madeFor: { name: 'ada@example.com', date },
    recoveryCodesLeft: 10,
    continueUrl: '/',
  }),
  'recovery-codes-ask': fixture('recovery-codes', {
    codes: undefined,
    recoveryCodesLeft: 7,
    continueUrl: '/',
  }),
  confirm: confirm({}),
  'confirm-sent': confirm({ sent }, { refusal: wrongCode }),
  'confirm-busy': confirm({ option: options[1], callOutcome: 'busy' }),
  'confirm-signer': confirm({ option: options[2] }),
  'confirm-token': confirm({ options: options.slice(3), option: options[3] }),
  'confirm-calling': confirm({ state: 'calling', option: options[1], callCode: '48213' }),
  'confirm-approved': confirm({ state: 'approved' }),
  'confirm-denied': confirm({ state: 'denied', callOutcome: 'wrong_digits', request }),
  error: fixture('error', { continueUrl: '/login' }, { refusal: { reason: 'no_challenge' } }),
};

/** Serves each fixture at `/NAME`, in the language of `?locale=`, with no router behind it. */
export function fixtureApp(
  fixtures = FIXTURES,
  rendering: Partial<RendererOptions> = {},
  appName = 'Example Bank',
) {
  const render = createRenderer({ formTargets: [], ...rendering });
  const languages = createLanguages();
  const app = express();
  app.get('/vip/assets/:name', serveAsset);
  for (const [name, { page, locals, refusal, notice, values = {} }] of Object.entries(fixtures)) {
    app.get(`/${name}`, (req, res, next) => {
      const { locale, dir, t, explain } = languages.choose(String(req.query.locale));
      const error = refusal && {
        code: refuse(refusal.reason).error,
        reason: refusal.reason,
        field: refusal.field,
        message: explain(refusal),
      };
      const common = {
        appName,
        locale,
        dir,
        t,
        base: '/vip',
        csrf: 'csrf-token',
        error,
        values,
        notice: notice && t(`notice.${notice}`),
      };
      render(req, res.status(error ? 422 : 200), page, { ...common, ...locals } as any).catch(next);
    });
  }
  return app;
}
