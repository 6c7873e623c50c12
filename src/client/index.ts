export { VipClient } from './vip-client';
export type { CertificateOptions, VipClientOptions } from './options';
export type * from './arguments';
export type * from './results';
