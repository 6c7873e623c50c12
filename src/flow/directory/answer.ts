import type { BoundCredential, UserInfo } from '../../client';
import { randomId } from '../../support/secrets';
import { readCredentialId, readLabel } from '../core/read-input';
import type { PhoneOptions } from '../core/settings';
import { credentialKey } from '../kinds';
import { readPhone } from '../kinds/phone-numbers';
import { isSignerAdapter } from '../kinds/token';
import type { CredentialRef } from '../records/account';
import type { ManagedState } from './state';

/* Turns VIP's description of a user into our terms. */

export interface ListedCredential extends CredentialRef {
  /** The id that its factor gets, if it is new to the account. */
  newId: string;
  state: ManagedState;
  name: string | undefined;
  canPush: boolean;
  expiresAt: number | undefined;
}

export interface Listing {
  state: UserInfo['state'];
  hasTemporaryCode: boolean;
  credentials: ListedCredential[];
  /** VIP's names for the types of credential that we cannot use. */
  otherTypes: string[];
}

/** What we have learned of a user. It has a listing only if VIP has described them. */
export type Answer = { vipUserId: string } & (Listing | { state: 'not_found' | 'unlinked' | 'taken' });

/** VIP's own limit is the account's setting. This one keeps our record small whatever VIP sends. */
const MAX_CREDENTIALS = 20;
const MAX_OTHER_TYPES = 10;
const MAX_NAME_LENGTH = 64;
const MAX_DIGITS_IN_NAME = 6;

/** A phone number as VIP writes it: digits with the country code, and for a call perhaps an extension. */
const PHONE_NUMBER = /^\+?(\d{5,20}(?:x[\d*#.,]{1,20})?)$/;

/** Gives `undefined` for a credential that we cannot use. */
function refOf({ type, credentialId, adapter }: BoundCredential): CredentialRef | undefined {
  if (type === 'token') {
    const id = readCredentialId(credentialId);
    return id.ok
      ? { type: isSignerAdapter(adapter) ? 'signer' : 'token', credential: id.credential }
      : undefined;
  }
  const number = PHONE_NUMBER.exec(credentialId)?.[1];
  return type !== 'other' && number !== undefined ? { type, credential: number } : undefined;
}

function stateOf(bound: BoundCredential, ref: CredentialRef, phone: PhoneOptions): ManagedState {
  if (bound.binding !== 'enabled') return bound.binding;
  if (bound.state !== 'enabled') return bound.state === 'new' ? 'inactive' : bound.state;
  if (bound.expiresAt && bound.expiresAt.getTime() <= Date.now()) return 'expired';
  const isPhone = ref.type === 'sms' || ref.type === 'voice';
  const isBarred = isPhone && !readPhone(`+${ref.credential}`, ref.type as 'sms' | 'voice', phone).ok;
  return isBarred ? 'not_allowed' : 'enabled';
}

/** People name a phone by its number, or a token by its ID. Pages and events must show neither, so such a name is dropped. */
function nameOf({ name }: BoundCredential): string | undefined {
  if ((name?.match(/\p{Nd}/gu)?.length ?? 0) > MAX_DIGITS_IN_NAME) return undefined;
  const read = readLabel(name?.slice(0, MAX_NAME_LENGTH));
  return read.ok ? read.label : undefined;
}

export function readListing(user: UserInfo, phone: PhoneOptions): Listing {
  const credentials: ListedCredential[] = [];
  const otherTypes = new Set<string>();
  for (const bound of user.credentials) {
    const ref = refOf(bound);
    if (!ref) {
      otherTypes.add(bound.typeAtVip.slice(0, MAX_NAME_LENGTH));
      continue;
    }
    credentials.push({
      ...ref,
      newId: randomId(9),
      state: stateOf(bound, ref, phone),
      name: nameOf(bound),
      canPush: bound.canPush,
      expiresAt: bound.expiresAt?.getTime(),
    });
  }
  // If VIP lists a credential twice, a state that stops it wins.
  const byKey = new Map(credentials.map((listed) => [credentialKey(listed), listed]));
  for (const listed of credentials) if (listed.state !== 'enabled') byKey.set(credentialKey(listed), listed);
  const enabled = [...byKey.values()].filter(({ state }) => state === 'enabled');
  const others = [...byKey.values()].filter(({ state }) => state !== 'enabled');
  return {
    state: user.state,
    hasTemporaryCode: user.hasTemporaryCode,
    credentials: [...enabled, ...others].slice(0, MAX_CREDENTIALS),
    otherTypes: [...otherTypes].sort().slice(0, MAX_OTHER_TYPES),
  };
}
