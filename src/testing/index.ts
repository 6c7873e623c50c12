export { createTestVip, createTestVipSync, type TestVip, type TestVipOptions } from './test-vip';
export {
  createTestAuthenticator,
  type PasskeyResponse,
  type TestAuthenticator,
  type TestAuthenticatorOptions,
} from './authenticator';
export type { TestAgent, TestResponse } from './pass';
export { challengeStoreContract, enrollmentStoreContract, type StoreContractCase } from './store-contract';
