import type { IncomingMessage } from 'node:http';
import type { VipInstance } from '../instance';
import type { Passport } from '../passport-internals';
import { findInstance, instanceOf, passportOf } from '../request-state';

/* Keeps instances of `createVip` apart: one to a Passport, and one to a request. */

/** What `protect` leaves on a Passport's session manager. */
interface Protection extends Pick<Passport['_sm'], 'logIn' | 'logOut'> {
  instance: VipInstance;
}

// A global symbol, since a test runner may load this module afresh while Passport stays loaded.
const PROTECTION = Symbol.for('passport-symantec-vip.protection');

const protectionOf = (manager: unknown): Protection | undefined =>
  (manager as { [PROTECTION]?: Protection } | undefined)?.[PROTECTION];

/** Keyed by `services`, which the copies of an instance for an API or the help desk share. */
const passportsByInstance = new WeakMap<VipInstance['services'], WeakSet<Passport>>();

const instancesByName = new Map<string, WeakRef<VipInstance>>();

/** The instance that last protected a Passport under this name, in this process. */
export const findInstanceByName = (name: string): VipInstance | undefined =>
  instancesByName.get(name)?.deref();

function checkReplaceable(earlier: VipInstance, instance: VipInstance): void {
  // Tests build their app again and again on the global Passport.
  if (earlier.routerUrl === instance.routerUrl && process.env.NODE_ENV !== 'production') return;
  throw new Error(
    `vip.protect: another instance of createVip ("${earlier.name}") protects this Passport already, and its logins would be sent to the wrong router. Give each instance a Passport of its own: new passport.Passport().`,
  );
}

/** Makes `instance` the only one that protects this Passport, and undoes any earlier wrapping of its session manager. */
export function claimPassport(instance: VipInstance, passport: Passport): void {
  const manager = passport._sm;
  const earlier = protectionOf(manager);
  if (earlier && earlier.instance !== instance) checkReplaceable(earlier.instance, instance);

  const passports = passportsByInstance.get(instance.services);
  if (passports && !passports.has(passport)) {
    instance.services.events.warnOnce(
      'One instance of createVip protects two Passports, so a login at one counts at the other. Unless both have the same users, make userId unique across them, or give each an instance of its own.',
    );
  }
  passportsByInstance.set(instance.services, (passports ?? new WeakSet()).add(passport));
  instancesByName.set(instance.name, new WeakRef(instance));

  const { logIn, logOut } = earlier ?? manager;
  Object.assign(manager, { logIn, logOut, [PROTECTION]: { instance, logIn, logOut } });
}

export function checkProtects(instance: VipInstance): void {
  if (passportsByInstance.has(instance.services)) return;
  throw new Error(
    `The instance of createVip "${instance.name}" protects no Passport, so the password alone signs users in. Call vip.protect(passport).`,
  );
}

export const twoInstancesError = (first: VipInstance, second: VipInstance): Error =>
  new Error(
    `This request passes two instances of createVip, "${first.name}" and "${second.name}", but a request can belong to only one. Mount each protected passport.session() with its own router and routes, on a path or host that the other does not cover.`,
  );

/** Throws unless the request has passed the `session()` of a Passport that was given to this instance's `protect`. */
export function checkOwnRequest(instance: VipInstance, req: IncomingMessage): void {
  const owner = findInstance(req);
  if (owner && (owner === instance || passportsByInstance.get(instance.services)?.has(passportOf(req))))
    return;
  checkProtects(instance);
  throw twoInstancesError(instanceOf(req), instance);
}

/** Throws if another instance's Passport checked the password: this one would apply the wrong policy and factors. */
export function checkOwnLogin(req: IncomingMessage): void {
  const instance = instanceOf(req);
  const other = protectionOf((req as { _sessionManager?: unknown })._sessionManager)?.instance;
  if (other && other !== instance) throw twoInstancesError(instance, other);
}

const instancesBySessionStore = new WeakMap<object, Map<string, VipInstance>>();

/** Two instances with one name take each other's proofs, if they read the same sessions. */
export function warnIfNameIsShared(
  instance: VipInstance,
  { sessionStore }: IncomingMessage & { sessionStore?: object },
): void {
  if (!sessionStore) return;
  const instances = instancesBySessionStore.get(sessionStore) ?? new Map<string, VipInstance>();
  if ((instances.get(instance.name) ?? instance) !== instance) {
    instance.services.events.warnOnce(
      `Two instances of createVip named "${instance.name}" use one session store, so a login at one counts at the other. Unless they have the same users, give each its own option name.`,
    );
  }
  instancesBySessionStore.set(sessionStore, instances.set(instance.name, instance));
}

const namesByEnrollmentStore = new WeakMap<object, string>();

/** For an instance with the default `userId`, whose user 1 would have the factors of another instance's user 1. */
export function warnIfStoreIsShared({ name, services }: VipInstance, enrollments: object): void {
  const other = namesByEnrollmentStore.get(enrollments) ?? name;
  namesByEnrollmentStore.set(enrollments, other);
  if (other === name) return;
  services.events.warnOnce(
    `The instances of createVip "${other}" and "${name}" use one enrollment store, so users with equal ids share their factors. Give each a store with its own prefix, or set a userId that is unique across both.`,
  );
}
