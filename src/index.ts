export { createVip } from './create-vip';
export type { Vip } from './vip';
export type { CanEnrollQuestion, VipOptions } from './options/types';
export type { EmailOptions, EnrollmentPolicy, Limits, PhoneOptions } from './flow/settings';

export * from './client';
export { VipError } from './errors/vip-error';
export type { VipErrorCode, VipErrorKind, VipErrorOutcome, VoiceStatus } from './errors/vip-error';

export { MemoryChallengeStore, MemoryEnrollmentStore } from './store/memory';
export { StoreError } from './errors/store-error';
export type { ChallengeStore, StoreChange, EnrollmentStore } from './store/stores';

export type { VipLogInOptions, VipLogInResult } from './passport/awaited-log-in';
export type { CompletedLogin } from './passport/sign-in';
export type { LoginMethod } from './flow/proof';
export type { StepUpOptions } from './express/step-up';
export type { ConfirmDetails, ConfirmOptions, DescribeRequest } from './express/confirm';
export type { VipConfirmation } from './flow/confirm/request';
export type * from './flow/views';
export type { ErrorCode, RefusalReason } from './flow/refusal';

export { AdminError } from './flow/admin/admin-error';
export type * from './flow/admin/types';
export type { HelpDeskOptions } from './express/help-desk';
export type { VipFollowUp } from './flow/holdings';
export type { CodePurpose, EventName, VipEvent, VipEventMap } from './flow/events';
export type { Health, HealthPart } from './flow/health';

export type { CommonLocals, PageError, PageLocals, PageName, PagePurpose } from './express/pages';
export type { RenderPage } from './express/render';
export type { Messages } from './i18n';
