import { checkKeys, oneOf, printable, trueOrFalse } from '../arguments';
import type {
  BindableCredential,
  BindingOptions,
  SimulatedUser,
  UserState,
  UserTemporaryCodeOptions,
} from '../directory-types';
import { Binding, credentialTypeOf, hasCodes, readOtherCredential, type BoundCredential } from './binding';
import { DAY, MINUTE } from './clock';
import type { Environment, TemporaryCode } from './credential';
import { randomCode } from './otp';
import type { Phone } from './phone';
import type { Token } from './token';

const TEMPORARY_CODE_LIFETIME = 7 * DAY;

export interface UserEnvironment extends Environment {
  /** Whether the credential belongs to this simulator, and has not been forgotten or replaced. */
  holds(credential: Token | Phone): boolean;
}

/** A user in VIP's directory, with their bindings, their lock and their temporary code. */
export class User implements SimulatedUser {
  readonly id: string;
  readonly createdAt: Date;
  misses = 0;
  /** Replaced on each change, so that a caller can unbind while looping over it. */
  bindings: readonly Binding[] = [];
  private currentState: UserState = 'active';
  private stateSince = 0;
  private temporary: TemporaryCode | undefined;

  constructor(
    id: string,
    private readonly environment: UserEnvironment,
    private readonly onDelete: () => void,
  ) {
    this.id = printable('id', id, 1, 128);
    this.createdAt = environment.clock.now();
  }

  get state(): UserState {
    return this.currentState;
  }

  set state(state: UserState) {
    this.currentState = oneOf('state', state, ['active', 'disabled', 'locked']);
    this.stateSince = this.environment.clock.ms;
    if (state === 'active') this.misses = 0;
  }

  get hasTemporaryCode(): boolean {
    return this.temporary !== undefined && this.temporary.expiresAt > this.environment.clock.ms;
  }

  /** The tokens and phones whose binding is enabled, whatever their own state. */
  get credentials(): (Token | Phone)[] {
    return this.bindings
      .filter(({ state }) => state === 'enabled')
      .map(({ credential }) => credential)
      .filter(hasCodes);
  }

  findBinding(id: string, type: string): Binding | undefined {
    return this.bindings.find((each) => each.credentialId === id && each.credentialType === type);
  }

  bind(given: BindableCredential, options: BindingOptions = {}): Binding {
    const credential = this.readCredential(given);
    if (this.findBinding(credential.id, credentialTypeOf(credential))) {
      throw new Error(`${credential.id} is already bound to ${this.id}.`);
    }
    const binding = new Binding(credential, this.environment.clock.now(), options);
    if (hasCodes(credential) && ['new', 'inactive'].includes(credential.state)) credential.state = 'enabled';
    this.bindings = [...this.bindings, binding];
    return binding;
  }

  unbind(given: BindableCredential): void {
    const credential = hasCodes(given) ? given : readOtherCredential(given);
    const binding = this.findBinding(credential.id, credentialTypeOf(credential));
    if (!binding) throw new Error(`${credential.id} is not bound to ${this.id}.`);
    this.bindings = this.bindings.filter((each) => each !== binding);
  }

  setTemporaryCode(options: UserTemporaryCodeOptions = {}): string {
    checkKeys('setTemporaryCode()', options, ['expiresAt', 'oneTime']);
    const { expiresAt = new Date(this.environment.clock.ms + TEMPORARY_CODE_LIFETIME) } = options;
    if (!(expiresAt instanceof Date) || Number.isNaN(expiresAt.getTime())) {
      throw new TypeError('setTemporaryCode(): expiresAt must be a valid Date.');
    }
    const isOneTime = trueOrFalse('oneTime', options.oneTime ?? true);
    this.temporary = { code: randomCode(), expiresAt: expiresAt.getTime(), isOneTime };
    return this.temporary.code;
  }

  clearTemporaryCode(): void {
    this.temporary = undefined;
  }

  takesTemporary(code: string): boolean {
    if (!this.hasTemporaryCode || this.temporary?.code !== code) return false;
    if (this.temporary.isOneTime) this.clearTemporaryCode();
    return true;
  }

  /** A disabled user never becomes locked, because timed unlocking would then make them active. */
  countWrongCode(): void {
    if (this.state !== 'active') return;
    this.misses += 1;
    if (this.misses >= this.environment.settings.lockAfter) this.state = 'locked';
  }

  countRightCode(): void {
    if (this.state === 'active') this.misses = 0;
  }

  /** Ends each lock, of the user or of their credentials, that has lasted `unlockAfterMinutes`. */
  unlockIfDue(): void {
    const { clock, settings } = this.environment;
    const isDue = (lockedAt: number): boolean => clock.ms - lockedAt >= settings.unlockAfterMinutes * MINUTE;
    if (this.state === 'locked' && isDue(this.stateSince)) this.state = 'active';
    if (this.state !== 'active') return;
    for (const credential of this.credentials) {
      if (credential.state === 'locked' && isDue(credential.updatedAt)) credential.state = 'enabled';
    }
  }

  delete(): void {
    this.bindings = [];
    this.onDelete();
  }

  private readCredential(given: BindableCredential): BoundCredential {
    if (!hasCodes(given)) return readOtherCredential(given);
    if (!this.environment.holds(given)) {
      throw new Error(`This simulator does not have ${given.id}. Was it made before reset()?`);
    }
    printable("A bound credential's id", given.id, 4, 100);
    return given;
  }
}
