/* Who gets in, written from docs/security.md, docs/policy.md, docs/logins.md and the rules that README.md lists. It imports nothing from src/. */
import {
  FACTORS,
  GUARDS,
  isConfirm,
  listOf,
  METHODS,
  namesOf,
  perform,
  SECONDS,
  WRONG_INVITATIONS,
  type Actions,
  type Alteration,
  type Change,
  type Factor,
  type Guard,
  type List,
  type Method,
  type Outcome,
  type Policy,
  type Site,
  type Step,
  type Who,
} from './terms';

/** Without `effects`, the rules allow either outcome, and the scenario stops here. */
export type Verdict = Partial<Outcome> & { because: string };

export const yes = (because: string, effects = 1): Verdict => ({ effects, because });
export const no = (because: string, reply?: string): Verdict => ({ effects: 0, because, reply });
export const either = (because: string): Verdict => ({ because });
export const DONE = no('');
const ASKED = '403 step_up_required';
const FORBIDDEN = '403 forbidden';
export const HELD = '403 confirmation_required';

export type Proof = { method: Method; factor?: Factor };
/** Gives the reason to refuse a proof, if there is one. */
export type Test = (proof: Proof) => string | false;

interface Invitation {
  expiresAt: number;
  /** Why it has ended, if not by its age. */
  ended?: string;
}

export interface Client {
  /** A browser's login, or a passed challenge token: the factors that opened it or stepped it up. */
  session?: { factors: (Factor | undefined)[]; openedBy?: Proof };
  lastCheck?: Proof & { at: number; boughtFor?: Guard };
  challenge?: { isLogin?: boolean; refuses: Test; lists: (List | undefined)[]; guard?: Guard };
  confirmation?: { refuses: Test; approvedBy?: Proof };
  /** Why the router refuses the confirmation token that the API client sends, if it does. */
  tokenFault?: string;
  /** What the API client becomes if it takes the `stepUpToken` of its login. */
  withStepUpToken?: Client;
  underWay?: Proof & { remember?: string; isBarred: boolean; awaitsPhone?: boolean; timeStep?: number };
  /** It outlived the loss of a factor, which may have cost it a check or an approval. */
  wasShaken?: boolean;
  rememberedBy?: Proof;
  /** The invitation that this login, session or token gave. */
  gave?: { invitation: Invitation; at: number };
  wrongInvitations?: number;
}

const isRescue = (method: Method) => METHODS[method].rank === 'rescue';
const rankOf = (method: Method) => METHODS[method].rank as number;

export class Model implements Actions<Verdict> {
  suspended: Factor[] = [];
  /** The rules do not say what the last step has left behind, so the scenario stops after it. */
  isUnsure = false;
  private policy: Policy = {};
  protected now = 0;
  protected held?: Step;
  protected clients: Record<Who, Client> = { browser: {}, 'other browser': {}, api: {} };
  private hasBearer = false;
  private isVipDown = false;
  /** Of the last code of the authenticator app that `readApp` or an enrollment had accepted. */
  private lastTimeStep = -Infinity;
  protected invitations: Invitation[] = [];

  constructor(
    private site: Site,
    public factors: Factor[],
  ) {}

  // Lists and ranks

  /** Suspended factors count. */
  private methodsHeld(serving?: 'signsIn') {
    const all = this.factors.flatMap((name) => [...FACTORS[name].gives, ...(FACTORS[name].mayGive ?? [])]);
    return all.filter((method) => !serving || METHODS[method][serving]);
  }

  private policyTest(list: List | undefined, serving: 'signsIn' | 'approves' = 'signsIn'): Test {
    return ({ method }) => {
      if (!METHODS[method][serving]) return 'the method does not serve here';
      if (!list || list.includes(method) || isRescue(method)) return false;
      // A listed factor leaves a confirmation no fallback, even one that cannot approve.
      const held = this.methodsHeld(serving === 'signsIn' ? serving : undefined);
      const holdsListed = held.some((each) => list.includes(each));
      return (holdsListed || method === 'external') && "the policy's list bars it";
    };
  }

  private guardTest(guard: Guard): Test {
    const [strict, { lists }] = [listOf(this.site, guard), this.policy];
    const byPolicy = isConfirm(guard)
      ? this.policyTest(lists?.confirmation, 'approves')
      : this.policyTest(lists?.step_up);
    return (proof) =>
      byPolicy(proof) || (!!strict && !strict.includes(proof.method) && "the guard's list bars it");
  }

  private listsForChanges = () => [...Object.values(this.site.lists ?? {}), this.policy.lists?.change ?? []];

  private changeTest(kind?: Change[0]): Test {
    const byPolicy = this.policyTest(this.policy.lists?.change);
    if (kind === 'end others') return byPolicy;
    const [held, signingIn] = [this.methodsHeld(), this.methodsHeld('signsIn')];
    const demands = this.listsForChanges()
      .map((list) => list.filter((method) => held.includes(method)).map(rankOf))
      .map((ranks) => (ranks.length > 0 ? Math.min(...ranks) : 0));
    const rank = Math.min(Math.max(...demands), Math.max(...signingIn.map(rankOf)));
    const canMeetBoth = signingIn.some((method) => rankOf(method) >= rank && !byPolicy({ method }));
    return (proof) =>
      !isRescue(proof.method) &&
      ((canMeetBoth && byPolicy(proof)) || (rankOf(proof.method) < rank && 'its rank is too low'));
  }

  private typesToEnroll(lists: (List | undefined)[]) {
    const listed = namesOf(METHODS).filter((method) => lists.every((list) => list?.includes(method) ?? true));
    return [...new Set(listed.flatMap((method) => METHODS[method].type ?? []))].sort();
  }

  private enrollment = () => (this.policy.required ? 'required' : (this.policy.enrollment ?? 'required'));

  protected isEnrolled() {
    return this.factors.length > 0;
  }

  protected needsInvitation() {
    return this.site.invites !== undefined;
  }

  protected isUsable({ method, factor }: Proof) {
    if (method === 'recovery_code') return this.isEnrolled();
    return this.factors.includes(factor!) && (isRescue(method) || !this.suspended.includes(factor!));
  }

  // Logins

  protected signIn(who: Who, because: string, proof?: Proof) {
    const { rememberedBy } = this.clients[who];
    const lastCheck = proof && { ...proof, at: this.now };
    const session = { factors: [proof?.factor], openedBy: proof };
    this.clients[who] =
      who === 'api'
        ? { withStepUpToken: proof && { session, lastCheck } }
        : { session, lastCheck, rememberedBy };
    this.hasBearer ||= who === 'api';
    return yes(because);
  }

  private park(who: Who, because: string) {
    const list = this.policy.lists?.login;
    const challenge = { isLogin: true, refuses: this.policyTest(list), lists: [list] };
    this.clients[who] = { challenge, rememberedBy: this.clients[who].rememberedBy };
    return no(because, '401 second_factor_required');
  }

  password(who: Who) {
    const { rememberedBy } = this.clients[who];
    if (!this.isEnrolled()) {
      if (this.enrollment() === 'optional') return this.signIn(who, 'no factor is needed');
      return this.park(who, this.policy.required ? 'the policy requires a factor' : 'must enroll');
    }
    if (!rememberedBy) return this.park(who, 'needs a check');
    if (this.policy.trustDevice === false) return this.park(who, 'the device is not trusted');
    const refusal = this.policyTest(this.policy.lists?.login)(rememberedBy);
    return refusal ? this.park(who, refusal) : this.signIn(who, 'the device is remembered');
  }

  checked(who: Who) {
    const [client, proof] = [this.clients[who], { method: 'external' } as const];
    const refusal = this.policyTest(this.policy.lists?.[client.session ? 'step_up' : 'login'])(proof);
    if (!client.session) return refusal ? this.password(who) : this.signIn(who, 'the app checked', proof);
    return no(refusal || client.challenge?.refuses(proof) || this.pass(who, proof).because);
  }

  strategy(factor?: Factor) {
    if (factor) {
      const proof = { method: 'token', factor } as const;
      const refusal = this.policyTest(this.policy.lists?.login)(proof);
      if (refusal || !this.isUsable(proof)) return no(refusal || 'the factor is gone or suspended');
      return this.clients.api.wasShaken ? either('it was under way') : yes('passed');
    }
    if (this.isEnrolled()) return no('needs a check');
    if (this.enrollment() === 'in grace') return either('the manual does not say');
    if (this.enrollment() === 'optional') return yes('no factor is needed');
    return no(this.policy.required ? 'the policy requires a factor' : 'must enroll');
  }

  skip(who: Who) {
    if (!this.clients[who].challenge?.isLogin) return no('no login is parked');
    if (this.isEnrolled()) return no('needs a check');
    if (this.enrollment() === 'in grace') return this.signIn(who, 'skipped');
    return no(this.policy.required ? 'the policy requires a factor' : 'must enroll');
  }

  look(who: Who) {
    const { challenge } = this.clients[who];
    if (!challenge) return either('nothing is open');
    const uninvited = this.factors.length === 0 && this.whyUninvited(who);
    if (uninvited) return no(uninvited, 'invitation');
    const strict = challenge.guard && listOf(this.site, challenge.guard);
    const holdsOne = this.methodsHeld('signsIn').some((method) => strict?.includes(method) ?? true);
    if (holdsOne) return no('holds a method', 'verify');
    return no('holds no method', `enroll [${this.typesToEnroll(challenge.lists)}]`);
  }

  // Invitations

  protected whyEnded = ({ ended, expiresAt }: Invitation) =>
    ended ?? (this.now >= expiresAt && 'the invitation has expired');

  protected endInvitations(because: string) {
    for (const invitation of this.invitations) invitation.ended ??= because;
  }

  /** Gives the reason why a client may not enroll a first factor, if there is one. */
  protected whyUninvited(who: Who) {
    const { gave } = this.clients[who];
    if (!this.needsInvitation()) return false;
    if (!gave) return 'it gave no invitation';
    const isStale = this.now - gave.at >= SECONDS.challenge;
    return this.whyEnded(gave.invitation) || (isStale && 'the invitation was given too long ago');
  }

  deskInvites(seconds = Infinity) {
    this.endInvitations('there is a newer invitation');
    this.invitations.push({ expiresAt: this.now + seconds });
    return DONE;
  }

  giveInvitation(who: Who, which: number | 'wrong') {
    const client = this.clients[who];
    if (this.hasOnlyBearer(who)) return this.askForOwnToken();
    if (!client.session && !client.challenge) return no('nothing is open');
    if (this.factors.length > 0) return no('the user has a factor', '403');
    if (client.wrongInvitations === WRONG_INVITATIONS) return no('too many wrong invitations');
    const invitation = which === 'wrong' ? undefined : this.invitations[which];
    const fault = invitation ? this.whyEnded(invitation) : 'the invitation is wrong';
    if (fault) {
      client.wrongInvitations = (client.wrongInvitations ?? 0) + 1;
      // The one that reaches the limit may be answered as such.
      return no(fault, client.wrongInvitations < WRONG_INVITATIONS ? '422 invalid_code' : undefined);
    }
    client.gave = { invitation: invitation!, at: this.now };
    return yes('the invitation is accepted');
  }

  // Checks

  begin(who: Who, method: Method, factor?: Factor, remember?: 'remember') {
    const client = this.clients[who];
    const open = client.confirmation ?? client.challenge;
    const isBarred = !!METHODS[method].isSent && (!open || !!open.refuses({ method, factor }));
    client.underWay = { method, factor, remember, isBarred, awaitsPhone: METHODS[method].isPolled };
    client.wasShaken = false;
    return DONE;
  }

  readApp(who: Who, timeStep: number) {
    this.begin(who, 'totp', 'authenticator app');
    this.clients[who].underWay!.timeStep = timeStep;
    return DONE;
  }

  /** The pauses in a scenario that uses `readApp` add up to less than a time step, so only its waits count. */
  private currentTimeStep = () => Math.floor(this.now / SECONDS.timeStep);

  private faultOfTimeStep(timeStep: number) {
    if (Math.abs(timeStep - this.currentTimeStep()) > 1) return 'the code is of another time';
    if (timeStep === this.lastTimeStep) return 'the time step is used';
    return timeStep < this.lastTimeStep && 'a later time step is used';
  }

  answerPhone(who: Who) {
    const { underWay } = this.clients[who];
    if (underWay) underWay.awaitsPhone = false;
    return DONE;
  }

  finish(who: Who) {
    const client = this.clients[who];
    const { underWay: proof, confirmation, challenge } = client;
    const open = confirmation ?? challenge;
    // A held request came while its token was live, so the rules do not name its reply.
    if (client.tokenFault) return no(client.tokenFault, this.held ? undefined : FORBIDDEN);
    if (!open || !proof) return no('nothing is open');
    if (!this.isUsable(proof)) return no('the factor is gone or suspended');
    const refusal = open.refuses(proof) || ((proof.isBarred || proof.awaitsPhone) && 'nothing has arrived');
    if (refusal) return no(refusal);
    if (this.isVipDown && !METHODS[proof.method].isLocal) return no('VIP is down', '503');
    const fault = proof.timeStep !== undefined && this.faultOfTimeStep(proof.timeStep);
    if (fault) return no(fault, '422');
    if (client.wasShaken) return either('it was under way');
    this.lastTimeStep = proof.timeStep ?? this.lastTimeStep;
    if (proof.remember) client.rememberedBy = proof;
    if (confirmation) confirmation.approvedBy = proof;
    return confirmation ? no('approved') : this.pass(who, proof);
  }

  private pass(who: Who, proof: Proof) {
    const client = this.clients[who];
    if (client.challenge?.isLogin) return this.signIn(who, 'passed', proof);
    client.session ??= { factors: [], openedBy: proof };
    client.session.factors.push(proof.factor);
    client.lastCheck = { ...proof, at: this.now, boughtFor: client.challenge?.guard };
    client.challenge = undefined;
    return no('passed');
  }

  // Guards and changes

  isSignedIn = (who: Who) => (this.clients[who].session ? yes('signed in') : no('not signed in'));

  protected ask(who: Who, because: string, challenge: Client['challenge']) {
    if (who === 'api') this.clients.api = {};
    this.clients[who].challenge = challenge;
    return no(because, ASKED);
  }

  private faultOfLastCheck({ lastCheck }: Client, maxAgeSeconds: number, refuses: Test) {
    if (!lastCheck) return 'there was no check';
    return this.now - lastCheck.at >= maxAgeSeconds ? 'the check is too old' : refuses(lastCheck);
  }

  visit(who: Who, guard: Guard, requests = 1) {
    const [client, refuses, { maxAgeSeconds }] = [this.clients[who], this.guardTest(guard), GUARDS[guard]];
    if (!(who === 'api' ? this.hasBearer : client.session)) return no('not signed in');
    if (maxAgeSeconds === undefined) return this.confirm(who, refuses, requests);
    const isUnpaid = maxAgeSeconds === 0 && client.lastCheck?.boughtFor !== guard;
    const fault = isUnpaid
      ? 'it needs its own check'
      : this.faultOfLastCheck(client, maxAgeSeconds || SECONDS.singleUse, refuses);
    const lists = [listOf(this.site, guard), this.policy.lists?.step_up];
    if (fault) return this.ask(who, fault, { refuses, lists, guard });
    if (maxAgeSeconds > 0) return yes('the check is recent', requests);
    client.lastCheck!.boughtFor = undefined;
    return yes('the check buys one request');
  }

  /** Leaves out what a factor only `mayGive`. */
  private canSurelyApprove = (refuses: Test) =>
    this.factors.some((factor) =>
      FACTORS[factor].gives.some(
        (method) => this.isUsable({ method, factor }) && !refuses({ method, factor }),
      ),
    );

  protected confirm(who: Who, refuses: Test, requests: number) {
    const client = this.clients[who];
    const { confirmation } = client;
    const proof = confirmation?.approvedBy;
    client.tokenFault = undefined;
    if (!proof) {
      client.confirmation ??= { refuses };
      const age = confirmation ? 'same' : 'new';
      const getsToken = who === 'api' && this.canSurelyApprove(refuses);
      return no('not approved', getsToken ? `${HELD}, ${age} id, ${age} token` : undefined);
    }
    // Of requests that arrive together, those that come too late open another confirmation.
    if (requests > 1) client.confirmation = { refuses };
    else this.closeConfirmation(who, 'the confirmation token is spent');
    if (!this.isUsable(proof)) return no('the factor is gone or suspended');
    return client.wasShaken ? either('it was under way') : yes('the approval buys one request');
  }

  private closeConfirmation(who: Who, because: string) {
    const client = this.clients[who];
    if (who === 'api' && client.confirmation) client.tokenFault = because;
    client.confirmation = undefined;
  }

  change(who: Who, ...[kind, factor]: Change) {
    const client = this.clients[who];
    if (this.hasOnlyBearer(who)) return this.askForOwnToken(kind);
    if (kind === 'add' && !this.isEnrolled()) return this.addFirst(who, factor!);
    if (!client.session) return no('not signed in');
    if (kind === 'end others' && this.invitations.some((each) => !this.whyEnded(each)))
      return no('an invitation is live', '403');
    // It began as a first factor, so there is no step-up to ask for.
    if (this.held && client.gave && !client.lastCheck) return no('the user has a factor');
    if (factor && kind !== 'add' && !this.factors.includes(factor)) return no('the factor is gone');
    if (kind === 'remove' && factor === 'signer' && this.listsForChanges().flat().includes('signer'))
      return no('a list names the signer', '403');

    const refuses = this.changeTest(kind);
    const fault = this.isEnrolled() && this.faultOfLastCheck(client, SECONDS.fresh, refuses);
    if (fault) return this.ask(who, fault, { refuses, lists: [] });
    if (this.held && client.wasShaken) return either('it was under way');

    if (kind === 'remove' && this.factors.length === 1 && this.enrollment() !== 'optional') {
      if (this.enrollment() === 'in grace') return either('the manual does not say');
      return no(this.policy.required ? 'the policy requires a factor' : 'it is the last factor');
    }
    if (kind === 'add') this.enroll(factor!);
    if (kind === 'remove') this.remove(factor!, who);
    if (kind === 'end others') this.end(() => true, who);
    return yes('changed');
  }

  protected add(factor: Factor) {
    this.factors = [...this.factors, factor];
    this.endInvitations('a factor has spent the invitation');
    return DONE;
  }

  private enroll(factor: Factor) {
    if (factor === 'authenticator app') this.lastTimeStep = this.currentTimeStep();
    this.add(factor);
  }

  deskAdds = (factor: Factor) => this.add(factor);

  protected addFirst(who: Who, factor: Factor) {
    const { session, challenge } = this.clients[who];
    if (!session && !challenge) return no('nothing is open');
    const uninvited = this.whyUninvited(who);
    // A challenge that is as old has ended too, and may say so instead.
    if (uninvited) return no(uninvited, session || this.now < SECONDS.challenge ? FORBIDDEN : undefined);
    const types = this.typesToEnroll([...(challenge?.lists ?? []), session && this.policy.lists?.change]);
    if (!types.includes(FACTORS[factor].type)) return no('the type is not listed', '403');
    this.enroll(factor);
    const isLogin = challenge?.isLogin;
    if (challenge) this.pass(who, { method: FACTORS[factor].gives[0], factor });
    return yes('enrolled', isLogin ? 2 : 1);
  }

  // The API client's tokens

  takeStepUpToken() {
    const { withStepUpToken } = this.clients.api;
    if (!withStepUpToken) return no('the login was no check');
    this.clients.api = withStepUpToken;
    return yes('the login was a check');
  }

  /** Whether the router knows the client only through the option `authenticate`. */
  protected hasOnlyBearer(who: Who) {
    const { session, challenge } = this.clients[who];
    return who === 'api' && this.site.authenticates === true && this.hasBearer && !session && !challenge;
  }

  protected askForOwnToken(kind?: Change[0]) {
    const challenge = { refuses: this.changeTest(kind), lists: [this.policy.lists?.change] };
    return this.ask('api', 'the bearer token changes nothing', challenge);
  }

  listFactors() {
    const client = this.clients.api;
    if (this.site.authenticates && this.hasBearer) return yes('the bearer token reads');
    const fault = this.faultOfLastCheck(client, SECONDS.fresh, () => false);
    return fault ? no(fault) : yes('the check is recent');
  }

  dropBearerToken = () => ((this.hasBearer = false), DONE);
  /** Outside its confirmation, the token is nothing. */
  misuseConfirmationToken = () => ((this.clients.api = {}), DONE);
  mixUpConfirmations = () => ((this.clients.api.tokenFault = "the token is another confirmation's"), DONE);

  resendWith(alteration: Alteration) {
    // The rules do not say whether the approval still serves the first body.
    this.isUnsure = alteration === 'another body';
    return no('the approval is for another request');
  }

  // Endings

  /** Ends the chosen sessions, every parked login, unpassed token and confirmation token, and all remembered devices. */
  protected end(isChosen: (session: NonNullable<Client['session']>) => boolean, but?: Who) {
    this.closeConfirmation('api', 'the confirmation token has ended');
    for (const who of namesOf(this.clients)) {
      const client = this.clients[who];
      client.rememberedBy = undefined;
      if (who === but) continue;
      if (!client.session || isChosen(client.session)) this.clients[who] = { tokenFault: client.tokenFault };
      const isWaiting = client.underWay?.method === 'push' || client.confirmation?.approvedBy;
      if (this.held || isWaiting) this.clients[who].wasShaken = true;
    }
    return DONE;
  }

  protected endSessionsOf = (factor: Factor, but?: Who) =>
    this.end(({ factors, openedBy }) => factors.includes(factor) || !openedBy?.factor, but);

  protected remove(factor: Factor, but?: Who) {
    this.factors = this.factors.filter((other) => other !== factor);
    return this.endSessionsOf(factor, but);
  }

  deskRemoves = (factor: Factor) => this.remove(factor);
  deskRemovesAll = () => (this.factors.forEach((factor) => this.remove(factor)), DONE);
  deskRevokes = () => (this.endInvitations('the invitation is revoked'), this.end(() => true));
  /** The rules do not say what becomes of sessions, so no story has one at that time. */
  loseRecords = () => ((this.factors = []), this.endInvitations('the invitation is lost'), DONE);
  logOut = (who: Who) => ((this.clients[who] = { rememberedBy: this.clients[who].rememberedBy }), DONE);
  logInAsAnother = this.logOut;

  deskSuspends(factor: Factor) {
    this.suspended.push(factor);
    return this.endSessionsOf(factor);
  }

  deskResets() {
    this.factors = [];
    return this.deskRevokes();
  }

  cancel(who: Who) {
    const client = this.clients[who];
    client[client.confirmation ? 'confirmation' : 'challenge'] = undefined;
    return DONE;
  }

  // The stage

  setPolicy = (policy: Policy) => ((this.policy = policy), DONE);
  wait = (seconds: number) => ((this.now += seconds), DONE);
  vipGoesDown = () => ((this.isVipDown = true), DONE);
  /** A request counts when VIP answers it, not when it was sent. */
  hold = (step: Step) => ((this.held = step), DONE);
  pause = this.hold;

  /** There, only the client's bearer token counts. */
  switchApi() {
    this.closeConfirmation('api', "the token is another API's");
    this.clients.api = { tokenFault: this.clients.api.tokenFault };
    return DONE;
  }

  release() {
    const verdict = perform<Verdict>(this, this.held!);
    this.held = undefined;
    return verdict;
  }
}
