export { authenticate } from './authenticate';
export { register } from './register';
export { fromRow, toRow } from './stored';
