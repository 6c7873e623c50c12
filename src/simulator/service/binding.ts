import { checkKeys, matching, oneOf, printable } from '../arguments';
import type { BindingOptions, BindingState, OtherCredential, SimulatedBinding } from '../directory-types';
import { Phone } from './phone';
import { Token } from './token';

export type BoundCredential = Token | Phone | OtherCredential;

const PHONE_TYPES = { sms: 'SMS_OTP', voice: 'VOICE_OTP', service: 'SERVICE_OTP' };
const TYPES_WITH_CODES = ['STANDARD_OTP', ...Object.values(PHONE_TYPES)];

export const hasCodes = (credential: unknown): credential is Token | Phone =>
  credential instanceof Token || credential instanceof Phone;

/** The name that VIP User Services has for a credential's type. */
export function credentialTypeOf(credential: BoundCredential): string {
  if (credential instanceof Token) return 'STANDARD_OTP';
  return credential instanceof Phone ? PHONE_TYPES[credential.type] : credential.type;
}

/** Checks and copies an `{ id, type }` that a caller gave. */
export function readOtherCredential(given: unknown): OtherCredential {
  checkKeys('A credential that is no token or phone', given, ['id', 'type']);
  const { id, type } = given as Partial<OtherCredential>;
  const typeName = matching('type', type, /^[A-Z][A-Z\d_]*$/, "capital letters, such as 'EMAIL_OTP'");
  if (TYPES_WITH_CODES.includes(typeName)) {
    throw new TypeError(`For the type ${typeName}, pass what addToken() or addPhone() returned.`);
  }
  return { id: printable("A credential's id", id, 4, 100), type: typeName };
}

export class Binding implements SimulatedBinding {
  private currentState: BindingState = 'enabled';
  private currentName: string | undefined;

  constructor(
    public credential: BoundCredential,
    readonly boundAt: Date,
    options: BindingOptions,
  ) {
    checkKeys('bind()', options, ['name', 'state']);
    this.state = options.state ?? 'enabled';
    this.name = options.name;
  }

  get credentialId(): string {
    return this.credential.id;
  }

  get credentialType(): string {
    return credentialTypeOf(this.credential);
  }

  get state(): BindingState {
    return this.currentState;
  }

  set state(state: BindingState) {
    this.currentState = oneOf('state', state, ['enabled', 'disabled']);
  }

  get name(): string | undefined {
    return this.currentName;
  }

  set name(name: string | undefined) {
    this.currentName = name === undefined ? undefined : printable('name', name, 1, 125);
  }
}
