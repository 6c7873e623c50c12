import type { Router } from 'express';
import { createApi } from './express/api';
import { helpDesk } from './express/help-desk';
import { httpContext, wantedLanguages } from './express/http/context';
import { isRouterUrl } from './express/http/own-urls';
import { answerRefusal } from './express/http/reply';
import { confirm } from './express/middleware/confirm';
import { registerStepUp, stepUp } from './express/middleware/step-up';
import { createRenderer } from './express/pages/render';
import { createRouter } from './express/router';
import { MethodLists } from './flow/access/policy';
import { RevocationCache } from './flow/access/revocation-cache';
import { trackLastUse } from './flow/account/last-use';
import { RecentActivity } from './flow/account/recent-activity';
import { createAdmin } from './flow/admin';
import { Monitor } from './flow/admin/health';
import type { Services } from './flow/core/context';
import { EVENT_NAMES, Events } from './flow/core/events';
import { Sealer } from './flow/core/sealer';
import { RawStores, Storage } from './flow/core/storage';
import { checkPhoneWording } from './flow/kinds/phone-wording';
import { Notices } from './flow/notices';
import { createLanguages } from './i18n';
import { toSettings } from './options/check';
import type { VipOptions } from './options/types';
import { sessionCarrier } from './passport/carriers/session-carrier';
import { userOfRequest } from './passport/context';
import { logInWithoutReply } from './passport/hooks/log-in-without-reply';
import { protect } from './passport/hooks/protect';
import { VipStrategy } from './passport/hooks/vip-strategy';
import type { VipInstance } from './passport/instance';
import { warnIfStoreIsShared } from './passport/set-up-checks/instances';
import { MemoryChallengeStore, MemoryEnrollmentStore } from './store/memory';
import { suggest } from './support/check-options';
import { originOf } from './support/urls';
import type { Vip } from './vip';

const baseOf = ({ routerUrl = '/vip' }: VipOptions<never>): string => routerUrl.replace(/\/+$/, '');

/** @internal */
export function createServices(options: VipOptions<never>): Services {
  const settings = toSettings(options);
  const {
    client,
    store,
    challenges = store?.challenges ?? new MemoryChallengeStore(),
    enrollments = store?.enrollments ?? new MemoryEnrollmentStore(),
  } = options;
  const languages = createLanguages(options.messages);
  const services: Services = {
    client,
    settings,
    languageFor: (locale) => languages.choose(locale ?? 'en'),
    storage: new Storage(new RawStores(challenges, enrollments), new Sealer(settings.encryption)),
    events: new Events(),
    lists: new MethodLists(),
    instanceName: options.name ?? (baseOf(options) || '/'),
    revocations: new RevocationCache(settings.limits.revocationSeconds),
  };
  trackLastUse(services);
  if (options.activityDays) services.activity = new RecentActivity(services, options.activityDays);
  if (settings.notify) services.notices = new Notices(services);
  return services;
}

const originsIn = (urls: readonly string[]): string[] => urls.flatMap((url) => originOf(url) ?? []);

function createInstance(
  options: VipOptions<never>,
  services: Services,
): { instance: VipInstance; router: Router } {
  const { successRedirect = '/', loginUrl = '/login', enrollment = 'required' } = options;
  const { firstFactor = 'password' } = options;
  const base = baseOf(options);
  const origins = originsIn(options.origins ?? []);
  const languages = createLanguages(options.messages);

  const formTargets = [...new Set([...origins, ...originsIn([base, successRedirect, loginUrl])])];

  const instance: VipInstance = {
    services,
    carrier: sessionCarrier(() => instance),
    name: services.instanceName,
    routerUrl: base || '/',
    base,
    loginUrl,
    successRedirect,
    origins,
    userId: options.userId ?? ((user: { id?: unknown } | null) => user?.id),
    enrollment: typeof enrollment === 'function' ? enrollment : () => enrollment,
    firstFactor,
    canEnroll: options.canEnroll ?? (() => true),
    policy: options.policy,
    onLogin: options.onLogin,
    choosesLocale: options.locale !== undefined,
    languageOf: (req) =>
      languages.choose(
        ...wantedLanguages(
          options.locale?.(req, userOfRequest(req) as never) ?? req.headers['accept-language'],
        ),
      ),
    isRouterUrl: (req) => isRouterUrl(router, base, req),
    answerRefusal: (req, refusal) => answerRefusal(httpContext(instance, req), refusal),
    render: createRenderer({
      typesTurnedOff: services.settings.typesTurnedOff,
      views: options.views,
      render: options.render,
      layout: options.layout,
      csp: options.csp,
      formTargets,
    }),
  };
  const router = createRouter(instance);
  return { instance, router };
}

function listen({ events }: Services, name: string, listener: unknown): () => void {
  const names = ['event', ...EVENT_NAMES] as const;
  const known = names.find((each) => each === name);
  if (!known) throw new TypeError(`vip.on: there is no event "${name}". ${suggest(name, names)}`);
  if (typeof listener !== 'function') throw new TypeError('vip.on: the listener must be a function.');
  return events.on(known, listener as () => unknown);
}

/** Adds a second factor, checked by Symantec VIP, to an app that logs in with Passport. */
export function createVip<User = Express.User>(options: VipOptions<User>): Vip<User> {
  return assemble(options, createServices(options));
}

/** @internal */
export function assemble<User>(options: VipOptions<User>, services: Services): Vip<User> {
  const { instance, router } = createInstance(options, services);
  const enrollments = options.enrollments ?? options.store?.enrollments;
  if (enrollments && !options.userId) warnIfStoreIsShared(instance, enrollments);
  const strategy = new VipStrategy(instance);
  const monitor = new Monitor(services);
  monitor.watch();
  checkPhoneWording(services);
  const apiNames = new Set<string>();

  return {
    protect: (passport) => protect(instance, passport, strategy),
    router,
    strategy,
    logIn: (req, user, logInOptions) => logInWithoutReply(instance, req, user, logInOptions),
    stepUp: (stepUpOptions = {}) => stepUp(instance, registerStepUp(instance, 'vip.stepUp', stepUpOptions)),
    confirm: (describe, confirmOptions) => confirm(instance, describe, confirmOptions),
    api: (apiOptions) => createApi(instance, apiNames, apiOptions),
    admin: createAdmin(services),
    helpDesk: (deskOptions) =>
      helpDesk(instance, createLanguages(options.messages).choose('en'), deskOptions),
    on: (name, listener) => listen(services, name, listener),
    health: () => monitor.health(),
  };
}
