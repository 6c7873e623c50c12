import type { SimulatedToken } from '../../src/simulator';

/* What the app should do, worked out from the documented limits alone. Times are in seconds. */

export const LIMITS = {
  attempts: 2,
  waitSeconds: 30,
  maxMisses: 3,
  // Out of reach here. guesser.test.ts runs into it.
  vipLocksAfter: 64,
  resendSeconds: 30,
  sendsPerHour: 3,
  sendsPerDay: 5,
  challengeSeconds: 600,
  freshSeconds: 300,
};

export const now = () => Date.now() / 1000;

/** Misses in a row: of strangers, of one known browser, or at one challenge's recovery codes. */
export class Count {
  misses: number[] = [];

  constructor(private readonly maxMisses = LIMITS.maxMisses) {}

  get waitsUntil() {
    const { misses } = this;
    if (misses.length >= this.maxMisses) return Infinity;
    const wait = Math.min(3600, LIMITS.waitSeconds * 2 ** (misses.length - LIMITS.attempts));
    return misses.length >= LIMITS.attempts ? misses.at(-1)! + wait : 0;
  }

  get mustWait() {
    return now() < this.waitsUntil;
  }

  miss() {
    this.misses.push(now());
  }
}

export interface Challenge {
  until: number;
  recovery: Count;
}

const newChallenge = (): Challenge => ({
  until: now() + LIMITS.challengeSeconds,
  recovery: new Count(Infinity),
});

export interface Send {
  at: number;
  /** Browsers that share a count share a budget. */
  budget: Count | 'enrollment';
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

export class User {
  factors: Factor[] = [];
  recoveryCodes: string[] = [];
  spentRecoveryCodes: string[] = [];
  sends: Send[] = [];
  readonly strangers = new Count();

  constructor(
    readonly name: string,
    readonly phone: string,
  ) {}

  get phoneFactor() {
    return this.factors.find(({ token }) => !token);
  }

  /** Why the user's phone may be sent nothing now. Each budget has caps and a cooldown of its own. */
  sendRefusal(budget: Send['budget']) {
    const within = (seconds: number) =>
      this.sends.filter((send) => send.budget === budget && now() - send.at < seconds);
    if (within(3600).length >= LIMITS.sendsPerHour || within(86_400).length >= LIMITS.sendsPerDay) {
      return '429 too_many_sends';
    }
    const isKnown = (other: Send['budget']) => other !== this.strangers && other !== 'enrollment';
    const live = this.sends.at(-1);
    const isAwaited = live?.challenge && !live.isUsed && now() < live.challenge.until && isKnown(live.budget);
    if (isAwaited && !isKnown(budget)) return '429 send_too_soon';
    const last = within(LIMITS.resendSeconds).at(-1);
    return last && !last.isUsed ? '429 send_too_soon' : undefined;
  }
}

/** One browser's session. */
export class Session {
  /** Whose password it gave. */
  user?: User;
  /** When it last proved one of that user's factors. Until it has, nobody is signed in. */
  provedAt?: number;
  /** The factors that it was opened and stepped up with. Unset if a recovery code opened it. */
  factors?: Factor[];
  /** The users for whom its browser is known by a cookie. */
  readonly knownFor = new Map<User, Count>();
  /** Serves while it is signed in, if its browser has been forgotten. */
  private ownCount = new Count();
  private opened?: Challenge;

  get count() {
    return this.knownFor.get(this.user!) ?? (this.signedInAs ? this.ownCount : this.user!.strangers);
  }

  /** No code is sent that could not be typed before `until`. */
  sendRefusal(budget: Send['budget'], until: number) {
    return this.count.waitsUntil >= until ? '429 too_many_attempts' : this.user!.sendRefusal(budget);
  }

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

  /** The answer to any route, if the router does not know who is asking. */
  get refusalIfUnknown(): string | undefined {
    return undefined;
  }

  givePassword(user: User) {
    if (this.user === user && (this.signedInAs || this.challenge)) return;
    this.end();
    this.user = user;
    this.opened = newChallenge();
  }

  /** An accepted code clears the browser's own count, and makes it known. */
  pass() {
    this.count.misses = [];
    if (!this.knownFor.has(this.user!)) this.knownFor.set(this.user!, new Count());
  }

  prove(factor?: Factor) {
    this.pass();
    if (!this.signedInAs) this.factors = factor && [];
    if (factor) this.factors?.push(factor);
    this.provedAt = now();
    this.close();
  }

  protected close() {
    if (this.opened) this.opened.until = 0;
    this.opened = undefined;
  }

  /** Another session has removed one of the user's factors. That ends every parked login. */
  loseFactor(user: User, factor: Factor) {
    this.knownFor.delete(user);
    if (this.user !== user) return;
    if (!this.signedInAs) this.close();
    else if (this.factors?.includes(factor) ?? true) this.end();
  }

  cancel() {
    if (this.signedInAs) this.close();
    else this.end();
  }

  end() {
    this.close();
    this.user = this.provedAt = undefined;
    this.ownCount = new Count();
  }

  /** Why it may not change factors. A check that is too old opens a step-up. */
  changeRefusal() {
    if (this.provedAt === undefined) return this.refusalIfUnknown ?? '401 second_factor_required';
    if (now() - this.provedAt < LIMITS.freshSeconds) return undefined;
    this.opened = this.challenge ?? newChallenge();
    return '403 step_up_required';
  }

  enrollRefusal() {
    if (!this.signedInAs && !this.challenge) return this.closed;
    return this.user!.factors.length > 0 ? this.changeRefusal() : undefined;
  }
}

/** A mobile app. It is always a stranger, and only a step-up's token opens its factors to it. */
export class ApiSession extends Session {
  override get count() {
    return this.user!.strangers;
  }

  /** Every login gets a token of its own. */
  override givePassword(user: User) {
    this.end();
    super.givePassword(user);
  }

  override prove(factor?: Factor) {
    const isLogin = !this.signedInAs;
    super.prove(factor);
    this.factors = factor && [factor];
    if (isLogin) this.provedAt = -Infinity;
  }

  /** The app's own token stays, and only the step-up's ends. */
  override loseFactor(user: User, factor: Factor) {
    if (this.user !== user) return;
    // A token that has passed no check ends with any factor.
    this.close();
    if (this.signedInAs && (this.factors?.includes(factor) ?? true)) this.provedAt = -Infinity;
  }

  /** A parked session outlives its challenge, and a token does not. */
  override get refusalIfUnknown() {
    return this.signedInAs || this.challenge ? undefined : '401 no_challenge';
  }
}

export class Model {
  constructor(readonly sessions = [new Session(), new Session(), new Session()]) {}

  readonly users = [new User('alice', '+12025550100'), new User('bob', '+12025550111')];
  /** Every token that was ever enrolled, removed ones too. */
  readonly tokens: SimulatedToken[] = [];
  /** The codes of tokens that were accepted. */
  readonly usedCodes: string[] = [];
}
