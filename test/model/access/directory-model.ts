/*
 * Who gets in on a site with `directory`, written from the rules that README.md lists. It imports nothing from src/.
 * It keeps apart what is true at VIP, and what the app has last been told.
 */
import {
  DONE,
  either,
  HELD,
  Model,
  no,
  yes,
  type Client,
  type Proof,
  type Test,
  type Verdict,
} from './model';
import {
  FACTORS,
  isConfirm,
  METHODS,
  namesOf,
  PAUSE_SECONDS,
  SECONDS,
  type Binding,
  type Change,
  type DirectoryActions,
  type Factor,
  type Guard,
  type Method,
  type Site,
  type VipState,
  type Who,
} from './terms';

interface VipUser {
  state: VipState;
  bindings: Partial<Record<Factor, Binding>>;
  hasTemporaryCode: boolean;
}

const BLOCKED = 'the user is disabled';
const GONE = 'the user has left the directory';
const NO_ANSWER = 'VIP has never answered';
const UNSETTLED = either('the app may or may not know of the last change');

/** No code, push or call expires sooner. */
const SURELY_LIVE_SECONDS = 50;

const comesFromVip = (factor: Factor) => ['token', 'sms', 'voice'].includes(FACTORS[factor].type);

export class DirectoryModel extends Model implements DirectoryActions<Verdict> {
  private atVip: VipUser;
  /** The last answer. A reset forgets it. */
  private known?: VipUser;
  private hasVipUserId = true;
  private isFailing = false;
  private timesLocks = false;
  private lockedAt = 0;
  /** A reset may end these two. */
  private wasListed = false;
  private wasEnrolled = false;
  private hasRecoveryCodes: boolean;
  private begunAt: Partial<Record<Who, number>> = {};
  private askedAt = -Infinity;
  /** Until then, an answer from before the last change may be reused. */
  private staleUntil = -Infinity;
  /** The clients whose password was given while the user was kept out, or VIP could not be asked. */
  private turnedAway = new Set<Who>();

  constructor(site: Site, holds: Factor[], listed: Factor[]) {
    super(site, holds);
    const bindings = Object.fromEntries(listed.map((factor) => [factor, 'enabled']));
    this.atVip = { state: 'active', bindings, hasTemporaryCode: false };
    this.hasRecoveryCodes = holds.length > 0;
  }

  // What happens at VIP

  private changed() {
    this.staleUntil = this.askedAt + SECONDS.reuse;
    return DONE;
  }

  vipSetsUser(state: VipState) {
    if (state === 'locked' && this.atVip.state !== 'locked') this.lockedAt = this.now;
    if (state === 'deleted') this.atVip.hasTemporaryCode = false;
    this.atVip.state = state;
    return this.changed();
  }

  vipSets(factor: Factor, binding: Binding | 'unbound') {
    if (binding === 'unbound') delete this.atVip.bindings[factor];
    else this.atVip.bindings[factor] = binding;
    return this.changed();
  }

  vipGivesTemporaryCode = () => (
    (this.atVip.hasTemporaryCode = this.atVip.state !== 'deleted'),
    this.changed()
  );
  vipTimesLocks = () => ((this.timesLocks = true), DONE);
  vipFails = (how?: string) => ((this.isFailing = how !== undefined), this.changed());
  setProfile = (has: string) => ((this.hasVipUserId = has === 'a vipUserId'), this.changed());

  // What the app knows

  /** Gives `undefined` for a user who is not, and never was, listed under a `vipUserId` that they still have. */
  private answer(): VipUser | undefined {
    if (this.hasVipUserId && this.isFailing) return this.known;
    if (this.hasVipUserId && this.atVip.state !== 'deleted')
      return { ...this.atVip, bindings: { ...this.atVip.bindings } };
    if (!this.hasVipUserId && !this.wasListed) return undefined;
    return { state: 'deleted', bindings: this.known?.bindings ?? {}, hasTemporaryCode: false };
  }

  /** Asks VIP. It gives a verdict if the request ends here. */
  private consult(): Verdict | undefined {
    if (this.now < this.staleUntil) return UNSETTLED;
    this.askedAt = this.now;
    const answer = this.answer();
    if (this.hasVipUserId && !answer) return no(NO_ANSWER, '503');
    this.mirror(answer);
    return this.refuseIfBlocked();
  }

  /** For a request at which the app is free to ask VIP, or not to. */
  private mayConsult(): Verdict | undefined {
    if (JSON.stringify(this.answer()) !== JSON.stringify(this.known)) return UNSETTLED;
    this.askedAt = this.now;
    return this.refuseIfBlocked();
  }

  private mirror(answer: VipUser | undefined) {
    const wasBlocked = this.refuseIfBlocked();
    const working = this.factors.filter((factor) => !this.isStopped(factor));
    const [before, listed] = [namesOf(this.known?.bindings ?? {}), namesOf(answer?.bindings ?? {})];
    this.known = answer;
    this.wasListed ||= answer !== undefined && answer.state !== 'deleted';
    this.wasEnrolled ||= listed.length > 0;

    for (const factor of listed) if (!this.factors.includes(factor)) this.add(factor);
    for (const factor of before) if (!listed.includes(factor)) this.shake(() => this.remove(factor));
    for (const factor of working) if (this.isStopped(factor)) this.shake(() => this.endSessionsOf(factor));
    if (!wasBlocked && this.refuseIfBlocked()) this.deskRevokes();
  }

  /** A check that is under way in a session that outlives the loss of a factor may have to begin again. */
  private shake(end: () => Verdict) {
    end();
    for (const client of Object.values(this.clients)) client.wasShaken ||= client.underWay !== undefined;
    return DONE;
  }

  private refuseIfBlocked() {
    if (this.known?.state === 'disabled') return no(BLOCKED);
    return this.known?.state === 'deleted' && this.wasListed ? no(GONE) : undefined;
  }

  /** Somebody has stopped the factor on purpose, which ends its sessions. Anybody can cause a lock, so that does not. */
  private isStopped(factor: Factor) {
    if (this.suspended.includes(factor)) return true;
    if (!this.known || !comesFromVip(factor)) return false;
    return !['enabled', 'locked'].includes(this.known.bindings[factor] ?? 'unlisted');
  }

  /** It says nothing of the user's own state. */
  private whyUnusable(factor: Factor) {
    if (!this.factors.includes(factor)) return 'the factor is gone';
    if (this.suspended.includes(factor)) return 'an agent has suspended it';
    if (!this.known || !comesFromVip(factor)) return false;
    const binding = this.known.bindings[factor];
    return binding ? binding !== 'enabled' && 'VIP has stopped the credential' : 'VIP does not list it';
  }

  private whyRefused({ method, factor }: Proof, isLogin: boolean) {
    if (method === 'recovery_code') return !this.hasRecoveryCodes && 'there are no recovery codes';
    if (method === 'temporary_code')
      return isLogin
        ? !this.known?.hasTemporaryCode && 'no temporary code was set'
        : 'it serves only a login';
    const needsVip = !METHODS[method].isLocal && !(isLogin && method === 'token');
    return this.whyUnusable(factor!) || (this.known?.state === 'locked' && needsVip && 'the user is locked');
  }

  protected override isUsable(proof: Proof) {
    return !this.whyRefused(proof, true);
  }

  protected override isEnrolled() {
    return this.wasEnrolled || super.isEnrolled();
  }

  protected override needsInvitation() {
    return this.known !== undefined;
  }

  // Logins

  private logIn(who: Who, goOn: () => Verdict) {
    const refusal = this.consult();
    this.forgetConfirmation(who);
    this.turnedAway[refusal ? 'add' : 'delete'](who);
    if (refusal && who !== 'api') this.logOut(who);
    return refusal ?? goOn();
  }

  /** The rules do not say whether a login that was turned away goes on, once the user may get in again. */
  private refuseOpenLogin(who: Who) {
    return (
      this.refuseIfBlocked() ??
      (this.turnedAway.has(who) && this.known ? either('it was turned away') : undefined)
    );
  }

  override password(who: Who) {
    return this.logIn(who, () => super.password(who));
  }

  override checked(who: Who) {
    if (this.clients[who].session) return this.mayConsult() ?? super.checked(who);
    return this.logIn(who, () => super.checked(who));
  }

  override strategy(factor?: Factor) {
    const refusal = this.consult();
    if (refusal || !this.isEnrolled() || !factor) return refusal ?? super.strategy();
    return (
      this.judge({ method: 'token', factor }, true) ?? yes(this.useCode({ method: 'token', factor }, true))
    );
  }

  override skip(who: Who) {
    return this.refuseOpenLogin(who) ?? super.skip(who);
  }

  override look(who: Who) {
    const refusal = this.refuseOpenLogin(who) ?? this.mayConsult();
    if (refusal || !this.clients[who].challenge) return refusal ?? no('nothing is open');
    if (!this.known || this.known.hasTemporaryCode || this.isEnrolled())
      return either('other tests see to this page');
    if (!this.whyUninvited(who)) return no('the invitation is accepted', 'enroll [passkey,totp]');
    const isInvited = this.invitations.some((each) => !this.whyEnded(each));
    return isInvited
      ? no('it gave no invitation', 'invitation')
      : no('they enroll at the portal', 'enroll []');
  }

  // Checks

  private isLogin = (who: Who) => this.clients[who].challenge?.isLogin === true;

  override begin(who: Who, method: Method, factor?: Factor, remember?: 'remember') {
    this.now += PAUSE_SECONDS;
    return this.prepare(who, method, factor, remember);
  }

  typeCode = (who: Who, factor?: Factor) =>
    this.prepare(who, factor ? FACTORS[factor].gives[0] : 'temporary_code', factor);

  private prepare(who: Who, method: Method, factor?: Factor, remember?: 'remember') {
    const client = this.clients[who];
    super.begin(who, method, factor, remember);
    this.begunAt[who] = this.now;
    if (!factor) return DONE;
    // Of two clients that wait for a code on one phone, the limits on sending decide whose counts.
    const rivals = Object.values(this.clients).filter(
      (other) => other !== client && METHODS[method].isSent && other.underWay?.factor === factor,
    );
    for (const rival of rivals) rival.wasShaken = true;
    const isRefused = this.whyRefused({ method, factor }, this.isLogin(who)) !== false;
    client.underWay!.isBarred ||= isRefused && METHODS[method].isSent === true;
    client.wasShaken = isRefused || rivals.length > 0 || this.isStoppedAtVip(factor);
    return DONE;
  }

  private isStoppedAtVip = (factor?: Factor) =>
    ['disabled', 'locked'].includes(this.atVip.bindings[factor!]!);

  /** AuthenticateUser serves only a login's code, while the user is locked or has a temporary code. */
  private goesToUser = ({ method }: Proof, isLogin: boolean) =>
    isLogin &&
    (method === 'token' || method === 'temporary_code') &&
    (this.known?.state === 'locked' || this.known?.hasTemporaryCode === true);

  private lockMayEnd = () =>
    this.atVip.state === 'locked' && this.timesLocks && this.now - this.lockedAt >= SECONDS.lock;

  /** Gives a verdict unless both the app and VIP take the proof. */
  private judge(proof: Proof, isLogin: boolean): Verdict | undefined {
    const { method, factor } = proof;
    const { state, bindings, hasTemporaryCode } = this.atVip;
    const [fault, goesToUser] = [this.whyRefused(proof, isLogin), this.goesToUser(proof, isLogin)];
    if (
      this.held &&
      !METHODS[method].isLocal &&
      (!fault || fault === 'the user is locked') &&
      (state !== 'active' || (factor && bindings[factor] !== 'enabled'))
    )
      return either('VIP had answered before the change');

    const byVip = goesToUser
      ? (state !== 'active' && !this.lockMayEnd() && `VIP has the user ${state}`) ||
        (!(factor ? bindings[factor] === 'enabled' : hasTemporaryCode) && 'VIP refuses the code')
      : method === 'token' && this.isStoppedAtVip(factor) && 'VIP refuses the code';
    const refusal = fault || byVip;
    // An attempt that we refuse may still end a timed lock, show that a lock has ended, or spend the temporary code.
    if (refusal && goesToUser) this.isUnsure = this.lockMayEnd() || !byVip;
    // A code that was never sent, or that no authenticator app takes, is taken for a token's, so that is such an attempt too.
    if (refusal && (METHODS[method].isSent || method === 'totp')) this.isUnsure = this.lockMayEnd();
    if (refusal) return no(refusal);
    return this.isStoppedAtVip(factor) ? either('it is for VIP to refuse') : undefined;
  }

  /** Notes what an accepted code has changed at VIP, and says why it was accepted. */
  private useCode(proof: Proof, isLogin: boolean) {
    if (!this.goesToUser(proof, isLogin)) return 'passed';
    const wasLocked = this.known!.state === 'locked';
    this.atVip.state = this.known!.state = 'active';
    if (!proof.factor) this.atVip.hasTemporaryCode = false;
    this.changed();
    return proof.factor ? (wasLocked ? 'the lock has ended' : 'passed') : 'the temporary code counts';
  }

  override finish(who: Who) {
    // A held request was sent earlier, and its time has passed then.
    if (!this.held) this.now += PAUSE_SECONDS;
    const { underWay: proof, challenge, confirmation } = this.clients[who];
    const isLogin = this.isLogin(who);
    const refusal =
      this.refuseOpenLogin(who) ?? (proof && (challenge ?? confirmation) && this.judge(proof, isLogin));
    // After a wrong code, the app is free to ask VIP again.
    const mayReachVip = proof && (!METHODS[proof.method].isLocal || proof.method === 'totp');
    if (refusal && mayReachVip && this.mayConsult() === UNSETTLED) this.isUnsure = true;
    if (refusal) return refusal;
    if (proof && METHODS[proof.method].isSent && this.now - this.begunAt[who]! >= SURELY_LIVE_SECONDS)
      return either('what was sent may have expired');
    const verdict = super.finish(who);
    return verdict.effects ? yes(this.useCode(proof!, isLogin)) : verdict;
  }

  // Guards and changes

  protected override ask(who: Who, because: string, challenge: Client['challenge']) {
    const refusal = this.consult();
    if (refusal) return refusal;
    return who === 'api' || this.clients[who].session
      ? super.ask(who, because, challenge)
      : no('its factor has gone');
  }

  /** A client that has turned to something else, or was turned away, does not go back to its confirmation. */
  private forgetConfirmation(who: Who) {
    this.clients[who].confirmation = this.clients[who].tokenFault = undefined;
  }

  override visit(who: Who, guard: Guard, requests?: number) {
    if (!isConfirm(guard) || this.refuseIfBlocked()) this.forgetConfirmation(who);
    return this.refuseIfBlocked() ?? super.visit(who, guard, requests);
  }

  protected override confirm(who: Who, refuses: Test, requests: number) {
    const approval = this.clients[who].confirmation?.approvedBy;
    if (approval && !this.whyRefused(approval, false)) return super.confirm(who, refuses, requests);
    if (approval && this.whyRefused(approval, false) === 'the user is locked')
      return either('it was approved before the lock');
    const refusal = this.consult();
    const wasOpen = this.clients[who].confirmation !== undefined;
    this.forgetConfirmation(who);
    if (refusal) return refusal;
    if (who !== 'api' && !this.clients[who].session) return no('its factor has gone');
    const canApprove = this.factors.some((factor) =>
      FACTORS[factor].gives.some(
        (method) => METHODS[method].approves && !this.whyRefused({ method, factor }, false),
      ),
    );
    if (!canApprove) return no('nothing can approve');
    const verdict = super.confirm(who, refuses, requests);
    // One that was open goes on only if VIP has left it a method, and the model does not track which it offered.
    return wasOpen ? { ...verdict, reply: verdict.reply && HELD } : verdict;
  }

  override listFactors() {
    return this.consult() ?? super.listFactors();
  }

  override change(who: Who, ...change: Change) {
    const [kind, factor] = change;
    const client = this.clients[who];
    this.forgetConfirmation(who);
    if (this.hasOnlyBearer(who)) return this.askForOwnToken(kind);
    const isOpen = client.session ?? client.challenge;
    const refusal =
      this.refuseOpenLogin(who) ?? (kind === 'add' && isOpen && !this.known ? this.consult() : undefined);
    if (refusal) return refusal;
    if (this.known && kind === 'add' && factor !== 'passkey' && factor !== 'authenticator app')
      return this.mayConsult() ?? no('it is added at VIP');
    if ((kind === 'remove' || kind === 'rename') && this.known?.bindings[factor])
      return this.mayConsult() ?? no('it is managed at VIP', this.clients[who].session && '403 forbidden');
    if (kind === 'make recovery codes' && !this.isEnrolled()) return no('there is no factor');

    const isFirst =
      kind === 'add' &&
      (!this.isEnrolled() || (!!this.known && this.mayBeInvited() && !this.whyUninvited(who)));
    // The rules do not say whether a fresh check does instead of a live invitation.
    if (
      kind === 'add' &&
      !isFirst &&
      this.invitations.some((each) => !this.whyEnded(each)) &&
      client.lastCheck
    )
      return either('an invitation is live');
    const verdict = isFirst ? this.addFirst(who, factor) : super.change(who, ...change);
    if (verdict.effects && (isFirst || kind === 'make recovery codes')) this.hasRecoveryCodes = true;
    return verdict;
  }

  // The help desk

  private mayBeInvited = () =>
    this.known ? this.factors.every((factor) => this.whyUnusable(factor)) : !this.isEnrolled();

  deskInspects() {
    return this.consult() === UNSETTLED ? UNSETTLED : DONE;
  }

  override deskInvites(seconds?: number) {
    const refusal = this.consult() ?? (this.mayBeInvited() ? undefined : no('the user has a factor'));
    if (!refusal) return (super.deskInvites(seconds), yes('invited'));
    this.invitations.push({ expiresAt: 0, ended: 'the invitation is wrong' });
    return { ...refusal, reply: undefined };
  }

  override giveInvitation(who: Who, which: number | 'wrong') {
    const client = this.clients[who];
    const refusal = this.refuseOpenLogin(who);
    if (refusal || !(client.session ?? client.challenge)) return refusal ?? no('nothing is open');
    if (!this.known) return either('the app may not take them for a directory user');
    const invitation = this.invitations[which as number];
    const fault = this.mayBeInvited() ? this.whyEnded(invitation) : 'the user has a factor';
    if (fault) return no(fault);
    client.gave = { invitation, at: this.now };
    return yes('the invitation is accepted');
  }

  override deskSuspends(factor: Factor) {
    if (!this.factors.includes(factor)) return either('there is no such factor');
    return this.shake(() => super.deskSuspends(factor));
  }

  override deskResets() {
    // A reset lets a user start afresh who has left by then, and is no excuse for leaving later.
    const last = this.wasListed ? this.answer() : undefined;
    const staysListed = this.wasListed && last?.state !== 'deleted';
    this.suspended = this.suspended.filter(comesFromVip);
    this.known = undefined;
    this.wasListed = staysListed;
    this.wasEnrolled = this.hasRecoveryCodes = false;
    return super.deskResets();
  }
}
