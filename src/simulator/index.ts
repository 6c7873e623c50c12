export { startSimulator } from './simulator';
export type * from './types';
export type * from './directory-types';
