export { startSimulator } from './simulator';
export type * from './credential-types';
export type * from './directory-types';
export type * from './types';
