export { createVip } from './create-vip';
export type { Vip } from './vip';
export type { CanEnrollQuestion, PolicyQuestion, VipOptions } from './options/types';
export type {
  AuditEntry,
  DirectoryOptions,
  EmailOptions,
  EncryptionOptions,
  EnrollmentPolicy,
  FirstFactor,
  Limits,
  NoticeType,
  PasskeyOptions,
  PhoneOptions,
  PushOptions,
  UserMessage,
  UserProfile,
  UsersOptions,
} from './flow/core/settings';

export * from './client';
export { VipError } from './errors/vip-error';
export type { VipErrorCode, VipErrorKind, VipErrorOutcome, VoiceStatus } from './errors/vip-error';

export { MemoryChallengeStore, MemoryEnrollmentStore } from './store/memory';
export { StoreError } from './errors/store-error';
export type { ChallengeStore, StoreChange, EnrollmentStore, Stores } from './store/stores';

export type { VipLogInOptions, VipLogInResult } from './passport/hooks/log-in-without-reply';
export type { CompletedLogin } from './passport/on-login';
export type {
  ConfirmMethod,
  EnrollableType,
  FactorType,
  LoginMethod,
  MethodName,
  PolicyMethod,
} from './flow/core/methods';
export type { LoginPolicy, PolicyPurpose } from './flow/access/policy';

export type { ApiOptions, VipApi } from './express/api';
export type { StepUpOptions } from './express/middleware/step-up';
export type { ConfirmDetails, ConfirmOptions, DescribeRequest } from './express/middleware/confirm';
export type { VipConfirmation } from './flow/confirm/open-or-spend-approval';
export type * from './flow/core/public-types';
export type { ErrorCode, RefusalReason } from './flow/core/refusal';

export type { AdminAction } from './flow/core/admin-actions';
export { AdminError } from './flow/core/admin-error';
export type * from './flow/admin/public-types';
export type { Invitation, InviteOptions } from './flow/admin/invitations';

export type { HelpDeskOptions } from './express/help-desk';
export type { AllowQuestion } from './express/help-desk/desk';
export type { VipFollowUp } from './flow/account/mirror-to-vip';
export type { CodePurpose, EventName, VipEvent, VipEventMap } from './flow/core/events';
export type { Health, HealthPart } from './flow/admin/health';

export type { CommonLocals, PageError, PageLocals, PageName, PagePurpose } from './express/pages/locals';
export type { RenderLayout, RenderPage } from './express/pages/render';
export type { CspSources } from './express/pages/security-headers';
export type { Messages } from './i18n';
