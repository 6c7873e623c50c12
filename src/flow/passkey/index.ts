export { authenticate } from './authentication';
export { register } from './registration';
export { fromRow, toRow } from './stored-passkey';
