import { randomBytes } from 'node:crypto';
import { checkKeys, matching, oneOf, wholeNumber } from '../arguments';
import type {
  ChallengeFormat,
  SimulatedToken,
  TokenDevice,
  TokenKind,
  TokenOptions,
} from '../credential-types';
import { Credential, type Environment } from './credential';
import { avoidReserved, hotp, ocra, randomDigits, timeStep } from './otp';

const ID_PREFIXES = { event: 'VSMB', time: 'VSMT', signer: 'VSOC' };
const CHALLENGES = {
  QN06: { pattern: /^\d{1,6}$/, description: 'up to 6 digits' },
  QN08: { pattern: /^\d{1,8}$/, description: 'up to 8 digits' },
  QH40: { pattern: /^[a-f\d]{40}$/i, description: '40 hex digits' },
};

/** Steps on either side of the present in which a time-based code validates. */
const TIME_WINDOW = 2;
const MAX_DRIFT = 1_000_000;

/** Both halves of a VIP token: the device in the user's hand, and what the service knows of it. */
export class Token extends Credential implements SimulatedToken {
  readonly kind: TokenKind;
  readonly device: TokenDevice;
  readonly label: string | undefined;
  readonly challengeFormat: ChallengeFormat;
  private readonly secret: string;
  private readonly hasChosenSecret: boolean;
  /** The device's counter; for a time token, how many steps its clock is off. */
  private counter = 0;
  /** How many steps off the service believes a time token's clock to be. */
  private knownDrift = 0;
  /** The counter or time step after the last one that the service accepted. */
  private firstUnused = 0;

  constructor(options: TokenOptions, environment: Environment) {
    checkKeys('addToken()', options, [
      'state',
      'kind',
      'device',
      'id',
      'secret',
      'challengeFormat',
      'label',
      'expiresAt',
    ]);
    const defaultKind = options.device === 'authenticator' ? 'time' : 'event';
    const kind = oneOf('kind', options.kind ?? defaultKind, ['event', 'time', 'signer']);
    const id = options.id ?? ID_PREFIXES[kind] + randomDigits(8);
    super(matching('id', id, /^[a-z\d]+$/i, 'letters and digits'), environment);
    this.kind = kind;
    this.device = oneOf('device', options.device ?? (kind === 'signer' ? 'keyfob' : 'phone'), [
      'phone',
      'desktop',
      'keyfob',
      'authenticator',
    ]);
    this.label = options.label;
    if (options.expiresAt !== undefined) {
      if (!(options.expiresAt instanceof Date)) throw new TypeError('addToken(): expiresAt must be a Date.');
      this.expiresAt = options.expiresAt.getTime();
    }
    this.state = options.state ?? 'new';
    this.challengeFormat = oneOf('challengeFormat', options.challengeFormat ?? 'QN08', [
      'QN06',
      'QN08',
      'QH40',
    ]);
    this.hasChosenSecret = options.secret !== undefined;
    this.secret = matching(
      'secret',
      options.secret ?? randomBytes(20).toString('hex'),
      /^([a-f\d]{2})+$/i,
      'hex bytes',
    );
  }

  code(): string {
    const [code] = this.peek();
    if (this.kind === 'event') this.drift(1);
    return code;
  }

  codePair(): [string, string] {
    const pair = this.peek();
    if (this.kind === 'event') this.drift(2);
    return pair;
  }

  /** The next two codes that the device would give, without pressing its button. */
  peek(): [string, string] {
    if (this.kind === 'signer') throw new TypeError('A signer has no code of its own: call sign(challenge).');
    const position = this.devicePosition;
    return [this.codeAt(position), this.codeAt(position + 1)];
  }

  drift(steps: number): void {
    const isTimed = this.kind === 'time';
    wholeNumber('steps', steps, isTimed ? -MAX_DRIFT : 0, MAX_DRIFT);
    this.counter = (isTimed ? this.counter : this.devicePosition) + steps;
  }

  canSign(challenge: string): boolean {
    return CHALLENGES[this.challengeFormat].pattern.test(challenge);
  }

  sign(challenge: string): string {
    if (this.kind !== 'signer') throw new TypeError("Only a signer signs: use addToken({ kind: 'signer' }).");
    const { pattern, description } = CHALLENGES[this.challengeFormat];
    const question = matching('The challenge', challenge, pattern, description);
    return this.shown(ocra(this.secret, this.challengeFormat, question));
  }

  acceptCode(code: string): boolean {
    const position = this.find(
      [code],
      this.kind === 'time' ? TIME_WINDOW : this.environment.settings.lookAhead,
    );
    if (position === undefined) return false;
    this.firstUnused = position + 1;
    return true;
  }

  isInSyncWindow(code: string): boolean {
    return this.find([code], this.environment.settings.syncWindow) !== undefined;
  }

  synchronize(code: string, nextCode: string): boolean {
    const position = this.find([code, nextCode], this.environment.settings.syncWindow);
    if (position === undefined) return false;
    this.firstUnused = position + 2;
    // The user has just read the second code, so that is where the device's clock stands.
    if (this.kind === 'time') this.knownDrift = position + 1 - this.currentStep;
    return true;
  }

  countWrongCode(): void {
    this.misses += 1;
    if (this.misses >= this.environment.settings.lockAfter) this.state = 'locked';
  }

  private codeAt(position: number): string {
    return this.shown(hotp(this.secret, position));
  }

  /** A test that chose the secret may compute the codes itself, so those stay as the RFC gives them. */
  private shown(code: string): string {
    return this.hasChosenSecret ? code : avoidReserved(code);
  }

  private get currentStep(): number {
    return timeStep(this.environment.clock.ms);
  }

  private get devicePosition(): number {
    // A code read off the phone page is used with no press of the button, so the device catches up.
    return this.kind === 'time' ? this.currentStep + this.counter : Math.max(this.counter, this.firstUnused);
  }

  /** Where in the window these codes come one after the other. */
  private find(codes: string[], window: number): number | undefined {
    if (this.kind === 'signer') return undefined;
    const [first, last] = this.range(window);
    for (let position = first; position <= last; position++) {
      if (codes.every((code, index) => this.codeAt(position + index) === code)) return position;
    }
    return undefined;
  }

  private range(window: number): [number, number] {
    if (this.kind === 'event') return [this.firstUnused, this.firstUnused + window - 1];
    const centre = this.currentStep + this.knownDrift;
    const earliest = this.environment.settings.assume.timeCodesWorkOnce ? this.firstUnused : 0;
    return [Math.max(centre - window, earliest), centre + window];
  }
}
