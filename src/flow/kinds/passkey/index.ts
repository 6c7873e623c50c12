import { maskAllButEnd } from '../../core/read-input';
import type { FactorKind } from '../kind';
import { authenticate } from './authenticate';
import { register } from './register';
import { fromRow, toRow } from './stored';

/** A key on the user's device or security key, which signs only for this site. VIP knows nothing of it. */
export const passkey: FactorKind = {
  identity: ({ type, credential }) => [type, credential],
  hint: ({ credential }) => maskAllButEnd(credential),
  spelling: (ref) => ref.passkey?.id ?? ref.credential,
  countsAsEnrolled: true,
  isOfferedFirst: true,
  maxOwners: 1,
  methods: [{ name: 'passkey', signsIn: true, offer: () => ({}), signature: authenticate }],
  registration: register,
  admin: { fromRow, toRow },
};
