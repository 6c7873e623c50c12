/* Does the steps that only a site with `directory` has. The simulator plays VIP Manager. */
import { AdminError } from '../../../src';
import type { Fault, SimulatedUser } from '../../../src/simulator';
import { inSeconds } from '../../support/clock';
import { WRONG } from '../../support/steps';
import { DONE, Driver } from './driver';
import {
  FACTORS,
  namesOf,
  SECONDS,
  type Binding,
  type DirectoryActions,
  type Factor,
  type Outcome,
  type Scenario,
  type Step,
  type VipState,
  type Who,
} from './terms';
import { NEW_DEVICE } from './user';

const AT_VIP: Factor[] = ['phone app', 'key fob', 'mobile', 'landline'];

/** After these steps, a client's next check is for what they have opened, and not for an earlier confirmation. */
const OPENINGS: Step[0][] = ['password', 'logOut', 'visit', 'change'];

/** What the user types when the help desk was refused an invitation. */
const NO_INVITATION = '7K2M-Q9XD-4TNB-W3HF';

export class DirectoryDriver extends Driver implements DirectoryActions<Promise<Outcome>> {
  private atVip?: SimulatedUser;
  private bindings: Partial<Record<Factor, Binding>> = {};
  private temporaryCode = WRONG;
  private fault?: Fault;

  /** The factors in `holds` are added first, while the profile has no `vipUserId`. */
  override async setUp(scenario: Scenario, steps: Step[]) {
    await super.setUp(scenario, steps);
    for (const factor of AT_VIP)
      this.user.devices[factor] ??= { id: 'unseen', ...NEW_DEVICE[factor](this.user) };
    await this.vipSetsUser('active');
    for (const factor of scenario.listed ?? []) await this.vipSets(factor, 'enabled');
    await this.setProfile('a vipUserId');
  }

  /** A managed factor gets its id when it is mirrored, and a new one when it comes back. Reading them asks VIP nothing. */
  async prepareFor([name, who, guard]: Step) {
    // After a while, requests go to either instance again.
    if (name === 'wait' && !this.held) this.pinned = undefined;
    if (OPENINGS.includes(name) && guard !== 'api.confirm') this.clients[who as Who].forgetConfirmation();
    const held = await this.user.app.vip.admin.factors(this.user.name);
    for (const factor of AT_VIP) {
      const device = this.user.devices[factor]!;
      const found = held.find(
        ({ type, hint }) => type === FACTORS[factor].type && hint.endsWith(device.credential!.slice(-4)),
      );
      device.id = found?.id ?? device.id;
    }
  }

  private get vipUserId() {
    return `${this.user.name}@example.com`;
  }

  private credentialOf(factor: Factor) {
    const { token, credential } = this.user.devices[factor]!;
    return token ?? this.user.app.sim.phone(credential!, FACTORS[factor].type as 'sms');
  }

  async vipSetsUser(state: VipState) {
    if (state === 'deleted') {
      this.atVip?.delete();
      this.atVip = undefined;
      return DONE;
    }
    if (!this.atVip) {
      this.atVip = this.user.app.sim.addUser({ id: this.vipUserId });
      for (const factor of namesOf(this.bindings)) await this.vipSets(factor, this.bindings[factor]!);
    }
    this.atVip.state = state;
    return DONE;
  }

  async vipSets(factor: Factor, binding: Binding | 'unbound') {
    const credential = this.credentialOf(factor);
    const bound = this.atVip?.bindings.find(({ credentialId }) => credentialId === credential.id);
    if (binding === 'unbound') {
      delete this.bindings[factor];
      if (bound) this.atVip!.unbind(credential);
    } else {
      this.bindings[factor] = binding;
      const current = bound ?? this.atVip?.bind(credential);
      if (current) current.state = binding === 'binding disabled' ? 'disabled' : 'enabled';
    }
    credential.state = binding === 'disabled' || binding === 'locked' ? binding : 'enabled';
    return DONE;
  }

  vipGivesTemporaryCode = async () => ((this.temporaryCode = this.atVip?.setTemporaryCode() ?? WRONG), DONE);
  vipTimesLocks = async () => (
    this.user.app.sim.setAccountPolicy({ unlockAfterMinutes: SECONDS.lock / 60 }),
    DONE
  );

  async vipFails(how?: Parameters<DirectoryActions<0>['vipFails']>[0]) {
    this.fault?.clear();
    this.fault = how && this.user.app.sim.fail(how, { operation: 'GetUserInfo' });
    this.isOutageExpected = how !== undefined;
    return DONE;
  }

  async setProfile(has: 'a vipUserId' | 'no vipUserId') {
    if (has === 'a vipUserId') this.site.stage.vipUserIds.set(this.user.name, this.vipUserId);
    else this.site.stage.vipUserIds.delete(this.user.name);
    return DONE;
  }

  deskInspects = () =>
    this.away(async () => (await this.nextInstance().vip.admin.inspect(this.user.name), DONE));

  override async deskInvites(seconds?: number) {
    const options = seconds ? { expiresAt: inSeconds(seconds) } : {};
    const invitation = await this.nextInstance()
      .vip.admin.invite(this.user.name, options)
      .catch((error: unknown) => {
        if (!(error instanceof AdminError)) throw error;
      });
    this.invitations.push(invitation?.code ?? NO_INVITATION);
    return { effects: Number(invitation !== undefined) };
  }

  override async deskResets() {
    const { passkey, 'authenticator app': app } = this.user.devices;
    for (const device of [passkey, app]) if (device) device.isGone = true;
    return super.deskResets();
  }

  async typeCode(who: Who, factor?: Factor) {
    const [client, device] = [this.clients[who], factor && this.user.devices[factor]!];
    const code = () => (device ? (device.app?.freshCode() ?? device.token.code()) : this.temporaryCode);
    this.attempts[who] = {
      finish: () => client.post(`${client.confirmation ?? '/vip'}/verify`, { code: code() }),
    };
    return DONE;
  }
}
