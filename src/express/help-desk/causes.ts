import { KIND_OF_CODE, type VipErrorCode } from '../../errors/codes';

const OWN_TEXTS = new Set<VipErrorCode>([
  'credential_disabled',
  'credential_locked',
  'credential_new',
  'credential_inactive',
  'credential_revoked',
  'credential_unusable',
  'credential_not_authorized',
  'unknown_credential',
  'not_registered',
  'number_deactivated',
  'secondary_site',
  'send_failed',
]);

/** The message that puts one of VIP's failures into an agent's words. */
export const causeKey = (code: VipErrorCode): string =>
  `desk.cause.${OWN_TEXTS.has(code) ? code : KIND_OF_CODE[code]}`;
