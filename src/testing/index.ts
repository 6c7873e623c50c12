export { createTestVip, createTestVipSync, type TestVip, type TestVipOptions } from './test-vip';
export type { TestAgent, TestResponse } from './pass';
export { challengeStoreContract, enrollmentStoreContract, type StoreContractCase } from './store-contract';
