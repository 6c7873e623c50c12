import type { SimulatedToken } from '../../src/simulator';

/* What the app should do, worked out from the documented limits alone. Times are in seconds. */

export const LIMITS = {
  attempts: 2,
  waitSeconds: 30,
  maxMisses: 3,
  resendSeconds: 30,
  sendsPerHour: 3,
  sendsPerDay: 5,
  challengeSeconds: 600,
  freshSeconds: 300,
};

export const now = () => Date.now() / 1000;

export interface Challenge {
  until: number;
}

export interface Send {
  at: number;
  /** Unset for an enrollment's code. */
  challenge?: Challenge;
  code: string;
  isUsed: boolean;
}

export interface Factor {
  id: string;
  /** Unset for the user's phone. */
  token?: SimulatedToken;
}

export type Counter = 'code' | 'recovery';

export class User {
  factors: Factor[] = [];
  recoveryCodes: string[] = [];
  spentRecoveryCodes: string[] = [];
  sends: Send[] = [];
  private misses: Record<Counter, number[]> = { code: [], recovery: [] };

  constructor(
    readonly name: string,
    readonly phone: string,
  ) {}

  get phoneFactor() {
    return this.factors.find(({ token }) => !token);
  }

  mustWait(counter: Counter) {
    const misses = this.misses[counter];
    if (counter === 'code' && misses.length >= LIMITS.maxMisses) return true;
    const wait = Math.min(3600, LIMITS.waitSeconds * 2 ** (misses.length - LIMITS.attempts));
    return misses.length >= LIMITS.attempts && now() < misses.at(-1)! + wait;
  }

  miss(counter: Counter) {
    this.misses[counter].push(now());
  }

  clearMisses() {
    this.misses = { code: [], recovery: [] };
  }

  /** Why the user's phone may be sent nothing now. Enrollment has a cooldown of its own. */
  sendRefusal(isEnrolling: boolean) {
    const within = (seconds: number) => this.sends.filter(({ at }) => now() - at < seconds);
    if (within(3600).length >= LIMITS.sendsPerHour || within(86_400).length >= LIMITS.sendsPerDay) {
      return '429 too_many_sends';
    }
    const last = within(LIMITS.resendSeconds).findLast(({ challenge }) => !challenge === isEnrolling);
    return last && !last.isUsed ? '429 send_too_soon' : undefined;
  }
}

/** One browser's session. */
export class Session {
  /** Whose password it gave. */
  user?: User;
  /** When it last proved one of that user's factors. Until it has, nobody is signed in. */
  provedAt?: number;
  private opened?: Challenge;

  get signedInAs() {
    return this.provedAt === undefined ? undefined : this.user?.name;
  }

  get challenge() {
    return this.opened && now() < this.opened.until ? this.opened : undefined;
  }

  /** The answer to a route that needs a challenge, when there is none. */
  get closed() {
    return this.signedInAs ? '403 forbidden' : '401 no_challenge';
  }

  givePassword(user: User) {
    if (this.user === user && (this.signedInAs || this.challenge)) return;
    this.end();
    this.user = user;
    this.opened = { until: now() + LIMITS.challengeSeconds };
  }

  prove() {
    this.provedAt = now();
    this.opened = undefined;
    this.user!.clearMisses();
  }

  cancel() {
    if (this.signedInAs) this.opened = undefined;
    else this.end();
  }

  end() {
    this.user = this.provedAt = this.opened = undefined;
  }

  /** Why it may not change factors. A check that is too old opens a step-up. */
  changeRefusal() {
    if (this.provedAt === undefined) return '401 second_factor_required';
    if (now() - this.provedAt < LIMITS.freshSeconds) return undefined;
    this.opened = this.challenge ?? { until: now() + LIMITS.challengeSeconds };
    return '403 step_up_required';
  }

  enrollRefusal() {
    if (!this.signedInAs && !this.challenge) return this.closed;
    return this.user!.factors.length > 0 ? this.changeRefusal() : undefined;
  }
}

export class Model {
  readonly users = [new User('alice', '+12025550100'), new User('bob', '+12025550111')];
  readonly sessions = [new Session(), new Session(), new Session()];
  /** Every token that was ever enrolled, removed ones too. */
  readonly tokens: SimulatedToken[] = [];
  /** The codes of tokens that were accepted. */
  readonly usedCodes: string[] = [];
}
