/* The app under test: two instances on one set of stores, each with every guard and two APIs. */
import { randomBytes } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import express, { type RequestHandler } from 'express';
import { MemoryEnrollmentStore } from '../../../src';
import { userKey } from '../../../src/flow/records/account';
import type { AppOptions, Context } from '../../support/app';
import { passkeys } from '../../passkey/support';
import { DAY, HOUR, inSeconds } from '../../support/clock';
import { twoInstances, type Start } from '../../support/set-up';
import {
  clientOf,
  GUARDS,
  listOf,
  namesOf,
  SECONDS,
  WRONG_INVITATIONS,
  type Guard,
  type GuardKind,
  type Policy,
  type Site,
} from './terms';

export const APIS = ['customers', 'staff'];

export const ANOTHER_USER = 'somebody else';

export const pathOf = (guard: Guard) => `/guarded/${guard.replace(/\W+/g, '-')}x`;

/** No rate limit is reached, and no instance's cache of endings runs out. */
const LIMITS = {
  attempts: 50,
  resendSeconds: 1,
  sendsPerHour: 100,
  sendsPerDay: 100,
  challengeSeconds: SECONDS.challenge,
  revocationSeconds: 3600,
  freshSeconds: SECONDS.fresh,
};

const ENCRYPTION = { keys: [randomBytes(32).toString('base64')] };

const ENROLLMENTS = {
  required: () => 'required' as const,
  optional: () => 'optional' as const,
  'in grace': () => inSeconds(DAY),
  'grace over': () => inSeconds(-DAY),
};

const FIRST_FACTORS = { 'by a string': 'invitation', 'by a function': () => 'invitation' as const } as const;

class WatchedStore extends MemoryEnrollmentStore {
  private events = new EventEmitter();

  override async replace(...args: Parameters<MemoryEnrollmentStore['replace']>) {
    return super.replace(...args).finally(() => this.events.emit('write', args[0]));
  }

  /** Waits for the next write of this user's account. Its value is sealed, so only its key tells whose it is. */
  async nextWrite(userId: string) {
    for await (const [key] of on(this.events, 'write', { signal: AbortSignal.timeout(10_000) }))
      if (key === userKey(userId)) return;
  }
}

/** What the app shares with the scenario that is running. */
export class Stage {
  readonly enrollments = new WatchedStore();
  policy: Policy = {};
  /** Each login and each guarded handler that ran, by the client that asked. */
  effects: { client?: string; user: string }[] = [];
  /** What the users' profiles give as `vipUserId`. */
  vipUserIds = new Map<string, string>();
  mailedCodes = new Map<string, string>();
  private waiting: (() => void)[] = [];

  count = (req: any) => void this.effects.push({ client: req.get('X-Client'), user: req.user.id });

  /** Lets no request go on until all of its group have read their session. */
  gather: RequestHandler = (req, _res, next) => {
    if (this.waiting.push(next) < Number(req.get('X-Together') ?? 1)) return;
    for (const goOn of this.waiting.splice(0)) goOn();
  };
}

const VOICE = { template: 'PaymentVerify', params: () => ({ amount: '5' }) };

const describePayment = () => ({ Amount: '5' });

const MAKE_GUARD: Record<GuardKind, (vip: any, api: any, options: object) => RequestHandler> = {
  stepUp: (vip, _api, options) => vip.stepUp(options),
  'api.stepUp': (_vip, api, options) => api.stepUp(options),
  helpDesk: (vip, _api, options) =>
    vip.helpDesk({ authorize: (req: any) => req.user.id !== ANOTHER_USER, ...options }),
  confirm: (vip, _api, options) => vip.confirm(describePayment, { voice: VOICE, ...options }),
  'api.confirm': (_vip, api, options) => api.confirm(describePayment, { voice: VOICE, ...options }),
};

const requireBearer: RequestHandler = (req, res, next) => {
  const id = req.get('Authorization');
  if (!id) return void res.status(401).json({ error: 'not_signed_in' });
  req.user = { id };
  next();
};

function optionsFor(site: Site, stage: Stage, apiOrder: string[]): AppOptions {
  const handler: RequestHandler = (req, res) => (stage.count(req), void res.json({ ok: true }));

  function mountGuards(router: express.IRouter, vip: unknown, api?: unknown) {
    for (const guard of namesOf(GUARDS)) {
      const { kind, maxAgeSeconds } = GUARDS[guard];
      if ((clientOf(guard) === 'api') !== (api !== undefined)) continue;
      const given = Object.entries({ maxAgeSeconds, methods: listOf(site, guard) });
      const options = Object.fromEntries(given.filter(([, value]) => value !== undefined));
      const before = api ? [stage.gather, express.json(), requireBearer] : [stage.gather];
      router.use(pathOf(guard), ...before, MAKE_GUARD[kind](vip, api, options), handler);
    }
  }

  function mountApi({ app, vip, passport }: Context, name: string) {
    const api = vip.api({
      ...(site.namesApis && { name }),
      ...(site.authenticates && { authenticate: requireBearer }),
      loadUser: (id) => ({ id }),
      onLogin: (req: any, res) => (
        stage.count(req),
        res.json({ bearer: req.user.id, stepUpToken: req.vip?.stepUpToken })
      ),
    });
    const router = express.Router().use('/vip', api.router);
    router.post('/login', express.json(), passport.authenticate('local', { session: false }), api.login);
    mountGuards(router, vip, api);
    // A passed token is kept for as long as some guard could take it, and is until then asked for a new check.
    router.use('/patient', api.stepUp({ maxAgeSeconds: HOUR }));
    app.use(`/${name}`, router);
  }

  return {
    enrollments: stage.enrollments,
    limits: site.invites ? { ...LIMITS, attempts: WRONG_INVITATIONS } : LIMITS,
    ...(site.invites && { firstFactor: FIRST_FACTORS[site.invites] }),
    ...(site.directory && {
      directory: {},
      users: { profile: (name: string) => ({ name, vipUserId: stage.vipUserIds.get(name) }) },
    }),
    push: true,
    totp: true,
    encryption: ENCRYPTION,
    passkeys,
    rememberDays: 30,
    email: { send: ({ to, code }) => void stage.mailedCodes.set(to, code) },
    enrollment: () => ENROLLMENTS[stage.policy.enrollment ?? 'required'](),
    policy({ purpose }: any): any {
      const { lists, required, trustDevice } = stage.policy;
      const answer = Object.entries({ methods: lists?.[purpose as 'login'], required, trustDevice });
      return Object.fromEntries(answer.filter(([, value]) => value !== undefined));
    },
    onLogin: (req, _res, next) => (stage.count(req), next()),
    first: (context) => apiOrder.forEach((name) => mountApi(context, name)),
    routes({ app, vip, passport }) {
      const by = (name: string, options: object) => passport.authenticate(name, options);
      app.post(
        '/checked',
        by('local', { secondFactor: 'checked' }),
        (_req, res) => void res.json({ ok: true }),
      );
      app.post('/strategy', by('local', { session: false }), by('vip', { session: false }), handler);
      mountGuards(app, vip);
    },
  };
}

export async function startSite(start: Start, site: Site) {
  const stage = new Stage();
  const secondOrder = site.namesApis ? APIS.toReversed() : APIS;
  const instances = await twoInstances(
    start,
    optionsFor(site, stage, APIS),
    optionsFor(site, stage, secondOrder),
  );
  return { stage, instances };
}

export type RunningSite = Awaited<ReturnType<typeof startSite>>;
