export { startSimulator } from './simulator';
export type * from './types';
