export { authenticate } from './authentication';
export { register } from './registration';
export { passkeyFromRow, passkeyToRow } from './stored-passkey';
