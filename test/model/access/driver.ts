/* Does each step to the real thing, through HTTP and `vip.admin`, and says what came of it. */
import type { OperationName } from '../../../src/simulator';
import { HOUR, inSeconds, passSeconds } from '../../support/clock';
import { credentials } from '../../support/steps';
import { currentTimeStep } from './authenticator-app';
import { Client, type Reply } from './client';
import { ANOTHER_USER, APIS, pathOf, type RunningSite } from './site';
import {
  GUARDS,
  isConfirm,
  PAUSE_SECONDS,
  perform,
  SECONDS,
  type Actions,
  type Alteration,
  type Change,
  type Factor,
  type Guard,
  type Method,
  type Outcome,
  type Policy,
  type Scenario,
  type Step,
  type TokenHeader,
  type Who,
} from './terms';
import { addByDesk, BEGIN, enroll, equip, type Attempt, type User } from './user';

export const DONE: Outcome = { effects: 0 };

/** The calls by which VIP checks a user's answer. */
const CHECKS: OperationName[] = [
  'ActivateToken',
  'AuthenticateUser',
  'Validate',
  'ValidateMultiple',
  'ValidateCR',
  'VerifyTxnOTP',
  'PollPushStatus',
  'PollTxnVerification',
];

/** The request that ends an enrollment of two. */
const SECOND_REQUEST = /^\/vip\/enroll\/(?:confirm|passkey|totp)$/;

const inShort = ({ status, body }: Reply) => [status, body.error].filter(Boolean).join(' ');

let serial = 0;

export class Driver implements Actions<Promise<Outcome>> {
  protected user: User;
  protected clients: Record<Who, Client>;
  protected attempts: Partial<Record<Who, Attempt>> = {};
  protected invitations: string[] = [];
  protected held?: { release(): void; outcome: Promise<Outcome> };
  /**
   * Requests go to either instance, until something ends. That happens at `away`. From then on, and while a request
   * is held, the others go to `home`, which can have learnt of it only from the stores.
   */
  private home: number;
  protected pinned?: number;
  /** While this is set, a 503 counts as a refusal. */
  protected isOutageExpected = false;
  private firstTimeStep = 0;
  /** The path of the confirmation that `api.confirm` named last. */
  private lastApiConfirmation?: string;
  /** The instance of each request, for the report of a failure. */
  route: string[] = [];

  constructor(
    protected site: RunningSite,
    private random: () => number,
  ) {
    const [app] = site.instances;
    this.user = { name: `user-${serial++}`, app, stage: site.stage, devices: {}, recoveryCodes: [] };
    this.home = Math.floor(random() * 2);
    this.clients = {
      browser: this.newClient('browser'),
      'other browser': this.newClient('other browser'),
      api: this.newClient('api'),
    };
    this.clients.api.prefix = `/${APIS[Math.floor(random() * 2)]}`;
  }

  private newClient(name: string) {
    return new Client(
      name,
      () => this.nextInstance().url,
      () => this.isOutageExpected,
    );
  }

  async setUp({ holds }: Scenario, steps: Step[]) {
    this.user.app.sim.reset();
    // An instance that has seen a look-up fail leaves VIP alone for a while.
    passSeconds(HOUR);
    Object.assign(this.site.stage, { policy: {}, effects: [] });
    const needsRecoveryCodes = steps.some((step) => step[0] === 'begin' && step[2] === 'recovery_code');
    await equip(this.user, new Client('set-up', () => this.user.app.url), holds, needsRecoveryCodes);
    // The code that enrolled an authenticator app is then older than any that the scenario types.
    this.firstTimeStep = currentTimeStep() + 3;
    passSeconds(this.firstTimeStep * SECONDS.timeStep - Math.floor(Date.now() / 1000));
  }

  /** The types of the user's factors. */
  factorTypes = async () => (await this.user.app.vip.admin.factors(this.user.name)).map(({ type }) => type);

  protected nextInstance() {
    const index = this.pinned ?? Math.floor(this.random() * 2);
    this.route.push('AB'[index]);
    return this.site.instances[index];
  }

  protected async away<Result>(end: () => Promise<Result>) {
    this.pinned = 1 - this.home;
    return end().finally(() => (this.pinned = this.home));
  }

  /** Counts the logins and the handlers that a client's requests ran for this user. */
  private async watch(client: Client, send: (client: Client) => Promise<Reply>, isEffect = false) {
    const count = () =>
      this.site.stage.effects.filter((each) => each.client === client.name && each.user === this.user.name)
        .length;
    const before = count();
    const reply = await send(client);
    return { effects: count() - before + Number(isEffect && reply.status === 200), reply: inShort(reply) };
  }

  private post = (who: Who, path: string, body?: object) =>
    this.watch(this.clients[who], (client) => client.post(path, body));

  password = (who: Who) => this.post(who, '/login', credentials(this.user.name));
  checked = (who: Who) => this.post(who, '/checked', credentials(this.user.name));
  skip = (who: Who) => this.post(who, '/vip/skip');

  strategy(factor?: Factor) {
    const body = { ...credentials(this.user.name), code: factor && this.user.devices[factor]!.token.code() };
    return this.watch(this.newClient('script'), (client) => client.post('/strategy', body));
  }

  giveInvitation(who: Who, which: number | 'wrong') {
    // A wrong one has the form of a real one, so that it is not refused for its form alone.
    const wrong = () => this.invitations[0].replace(/\w/, (first) => (first === '7' ? '4' : '7'));
    const code = which === 'wrong' ? wrong() : this.invitations[which];
    return this.watch(this.clients[who], (client) => client.post('/vip/invitation', { code }), true);
  }

  async look(who: Who) {
    const reply = await this.clients[who].get('/vip');
    const { step = inShort(reply), types } = reply.body;
    return { effects: 0, reply: step === 'enroll' ? `enroll [${types.toSorted()}]` : step };
  }

  begin(who: Who, method: Method, factor?: Factor, remember?: 'remember') {
    passSeconds(PAUSE_SECONDS);
    return this.watch(this.clients[who], async (client) => {
      const [device, base] = [this.user.devices[factor!]!, client.confirmation ?? '/vip'];
      const more = remember ? { remember: true } : {};
      this.attempts[who] = await BEGIN[method as 'token']({ user: this.user, client, device, base, more });
      return { status: 0, body: {} };
    });
  }

  async readApp(who: Who, timeStep: number, names?: 'the factor') {
    const [client, { app, id }] = [this.clients[who], this.user.devices['authenticator app']!];
    const fields = { code: app.codeAt(this.firstTimeStep + timeStep), factor: names && id };
    this.attempts[who] = { finish: () => client.post(`${client.confirmation ?? '/vip'}/verify`, fields) };
    return DONE;
  }

  answerPhone = async (who: Who) => (this.attempts[who]!.answerPhone!(), DONE);

  finish(who: Who) {
    passSeconds(PAUSE_SECONDS);
    return this.watch(this.clients[who], () => this.attempts[who]!.finish());
  }

  /** A plain route may lag in the instance that did not see the ending, so one "no" is a no. */
  async isSignedIn(who: Who) {
    const ids = [];
    for (const { url } of this.site.instances)
      ids.push((await this.clients[who].send('/me', undefined, { url })).body.id);
    return { effects: Number(ids.every((id) => id === this.user.name)) };
  }

  async visit(who: Who, guard: Guard, together = 1) {
    if (guard !== 'api.confirm') return this.request(who, guard, together);
    const client = this.clients[who];
    const [path, token] = [this.lastApiConfirmation, client.tokens['X-VIP-Confirmation']];
    const { effects, reply } = await this.request(who, guard, together);
    if (reply !== '403 confirmation_required') {
      if (effects === 0) client.forgetConfirmation();
      else this.lastApiConfirmation = client.confirmation;
      return { effects, reply };
    }
    this.lastApiConfirmation = client.confirmation;
    const [id, kept] = [client.confirmation === path, client.tokens['X-VIP-Confirmation'] === token];
    return { effects, reply: `${reply}, ${id ? 'same' : 'new'} id, ${kept ? 'same' : 'new'} token` };
  }

  private request(who: Who, guard: Guard, together: number) {
    // The help desk has no handler of ours behind it: its first page is what it guards.
    const isPage = GUARDS[guard].kind === 'helpDesk';
    const send = async (client: Client) => {
      const urls = Array.from({ length: together }, (_, index) =>
        together > 1 ? this.site.instances[index % 2].url : undefined,
      );
      const body = isPage ? undefined : {};
      // A confirmation that only a push could approve answers 503 while VIP cannot say what the token is.
      const mayBeDown = isConfirm(guard) && 'unknown token' in this.user.devices;
      return (
        await Promise.all(urls.map((url) => client.send(pathOf(guard), body, { url, together, mayBeDown })))
      )[0];
    };
    return this.watch(this.clients[who], send, isPage);
  }

  change(who: Who, ...[kind, factor]: Change) {
    const path = () => `/vip/factors/${this.user.devices[factor!]!.id}/${kind}`;
    const requests: Record<Change[0], (client: Client) => Promise<Reply>> = {
      add: (client) => enroll(this.user, client, factor!),
      rename: (client) => client.post(path(), { label: 'Mine' }),
      prefer: (client) => client.post(path()),
      remove: (client) => client.post(path()),
      'make recovery codes': async (client) => {
        const reply = await client.post('/vip/recovery-codes');
        this.user.recoveryCodes = reply.body.recoveryCodes ?? this.user.recoveryCodes;
        return reply;
      },
      'end others': (client) => client.post('/vip/sessions/end-others'),
    };
    const send = () => this.watch(this.clients[who], requests[kind], true);
    return who === 'other browser' ? this.away(send) : send();
  }

  async takeStepUpToken() {
    const { tokens, stepUpToken } = this.clients.api;
    if (stepUpToken) tokens['X-VIP-Challenge'] = stepUpToken;
    return { effects: Number(stepUpToken !== undefined) };
  }

  listFactors = () => this.watch(this.clients.api, (client) => client.get('/vip/factors'), true);
  dropBearerToken = async () => (delete this.clients.api.tokens.Authorization, DONE);

  async misuseConfirmationToken(header: TokenHeader) {
    const client = this.clients.api;
    const token = client.tokens['X-VIP-Confirmation'];
    client.forgetConfirmation();
    client.tokens[header] = token;
    return DONE;
  }

  /** Has the API client's tokens, and keeps those that it gets to itself. */
  private copyOfApiClient() {
    const { prefix, tokens } = this.clients.api;
    return Object.assign(this.newClient('copy'), { prefix, tokens: { ...tokens } });
  }

  async mixUpConfirmations() {
    const copy = this.copyOfApiClient();
    copy.forgetConfirmation();
    await copy.post(pathOf('api.confirm'));
    this.clients.api.confirmation = copy.confirmation;
    return DONE;
  }

  async resendWith(alteration: Alteration) {
    const copy = this.copyOfApiClient();
    if (alteration === 'no confirmation token') copy.forgetConfirmation();
    if (alteration === "another user's bearer token") copy.tokens.Authorization = ANOTHER_USER;
    const reply = await copy.post(pathOf('api.confirm'), alteration === 'another body' ? { to: 'Eve' } : {});
    return { effects: Number(reply.status === 200), reply: inShort(reply) };
  }

  logOut = (who: Who) => this.away(() => this.post(who, '/logout'));
  logInAsAnother = (who: Who) => this.away(() => this.post(who, '/checked', credentials(ANOTHER_USER)));
  cancel = (who: Who) =>
    this.away(() => this.post(who, `${this.clients[who].confirmation ?? '/vip'}/cancel`));

  private desk = (action: 'remove' | 'suspend' | 'revokeSessions' | 'reset', factor?: Factor) =>
    this.away(async () => {
      const ids = factor ? [this.user.devices[factor]!.id] : [];
      await (this.nextInstance().vip.admin[action] as any)(this.user.name, ...ids);
      return DONE;
    });

  deskRemoves = (factor: Factor) => this.desk('remove', factor);
  deskSuspends = (factor: Factor) => this.desk('suspend', factor);
  deskRevokes = () => this.desk('revokeSessions');
  deskAdds = (factor: Factor) =>
    this.away(async () => (await addByDesk(this.user, factor, this.nextInstance()), DONE));

  deskResets() {
    return this.desk('reset');
  }

  deskRemovesAll = () =>
    this.away(async () => {
      const { admin } = this.nextInstance().vip;
      for (const { id } of await admin.factors(this.user.name)) await admin.remove(this.user.name, id);
      return DONE;
    });

  async deskInvites(seconds?: number) {
    const invite = async () => {
      const options = seconds ? { expiresAt: inSeconds(seconds) } : {};
      this.invitations.push((await this.nextInstance().vip.admin.invite(this.user.name, options)).code);
      return DONE;
    };
    // The first one ends nothing.
    return this.invitations.length > 0 ? this.away(invite) : invite();
  }

  loseRecords = async () => (this.site.stage.enrollments.empty(), DONE);

  setPolicy = async (policy: Policy) => ((this.site.stage.policy = policy), DONE);
  wait = async (seconds: number) => (passSeconds(seconds), DONE);

  async vipGoesDown() {
    this.user.app.sim.fail('soap_fault');
    this.isOutageExpected = true;
    return DONE;
  }

  async switchApi() {
    this.clients.api.prefix = `/${APIS.find((name) => `/${name}` !== this.clients.api.prefix)}`;
    return DONE;
  }

  hold = (step: Step) => this.interrupt(step, this.user.app.sim.hold({ operation: CHECKS, times: 1 }));

  pause(step: Step) {
    const client = this.clients[step[1] as Who];
    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    const arrived = new Promise<void>((arrive) => {
      client.beforePosting = (path) => (SECOND_REQUEST.test(path) ? (arrive(), released) : undefined);
    });
    return this.interrupt(step, { arrived, release });
  }

  private async interrupt(step: Step, { arrived, release }: { arrived: Promise<unknown>; release(): void }) {
    this.pinned = this.home;
    this.held = { release, outcome: perform<Promise<Outcome>>(this, step) };
    const early = await Promise.race([arrived.then(() => undefined), this.held.outcome]);
    if (early) throw new Error(`The step ended before it could be held: ${JSON.stringify(early)}`);
    return DONE;
  }

  release() {
    this.held!.release();
    return this.held!.outcome;
  }
}
