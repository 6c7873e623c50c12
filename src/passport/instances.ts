import type { IncomingMessage } from 'node:http';
import { findHost, hostOf, type Gate, type Host, type Passport } from './host';

/* Keeps instances of `createVip` apart: one to a Passport, and one to a request. */

/** What `protect` leaves on a Passport's session manager. */
interface Protection extends Pick<Passport['_sm'], 'logIn' | 'logOut'> {
  gate: Gate;
}

// A global symbol, since a test runner may load this module afresh while Passport stays loaded.
const PROTECTION = Symbol.for('passport-symantec-vip.protection');

const protectionOf = (manager: unknown): Protection | undefined =>
  (manager as { [PROTECTION]?: Protection } | undefined)?.[PROTECTION];

const passportsByGate = new WeakMap<Gate, WeakSet<Passport>>();

const gatesByName = new Map<string, WeakRef<Gate>>();

/** The instance that last protected a Passport under this name, in this process. */
export const findGate = (name: string): Gate | undefined => gatesByName.get(name)?.deref();

function checkReplaceable(earlier: Gate, gate: Gate): void {
  // Tests build their app again and again on the global Passport.
  if (earlier.routerUrl === gate.routerUrl && process.env.NODE_ENV !== 'production') return;
  throw new Error(
    `vip.protect: another instance of createVip ("${earlier.name}") protects this Passport already, and its logins would be sent to the wrong router. Give each instance a Passport of its own: new passport.Passport().`,
  );
}

/** Makes `gate` the Passport's one protector, and gives the session manager its own methods back. */
export function claimPassport(gate: Gate, passport: Passport): void {
  const manager = passport._sm;
  const earlier = protectionOf(manager);
  if (earlier && earlier.gate !== gate) checkReplaceable(earlier.gate, gate);

  const passports = passportsByGate.get(gate);
  if (passports && !passports.has(passport)) {
    gate.services.events.warnOnce(
      'One instance of createVip protects two Passports, so a login at one counts at the other. Unless both have the same users, make userId unique across them, or give each an instance of its own.',
    );
  }
  passportsByGate.set(gate, (passports ?? new WeakSet()).add(passport));
  gatesByName.set(gate.name, new WeakRef(gate));

  const { logIn, logOut } = earlier ?? manager;
  Object.assign(manager, { logIn, logOut, [PROTECTION]: { gate, logIn, logOut } });
}

export function checkProtects(gate: Gate): void {
  if (passportsByGate.has(gate)) return;
  throw new Error(
    `The instance of createVip "${gate.name}" protects no Passport, so the password alone signs users in. Call vip.protect(passport).`,
  );
}

export const twoInstancesError = (first: Gate, second: Gate): Error =>
  new Error(
    `This request passes two instances of createVip, "${first.name}" and "${second.name}", but a request can belong to only one. Mount each protected passport.session() with its own router and routes, on a path or host that the other does not cover.`,
  );

/** Throws unless the request has passed the `session()` of a Passport that was given to this instance's `protect`. */
export function checkOwnRequest(gate: Gate, req: IncomingMessage): void {
  const host = findHost(req);
  if (host && (host.gate === gate || passportsByGate.get(gate)?.has(host.passport))) return;
  checkProtects(gate);
  throw twoInstancesError(hostOf(req).gate, gate);
}

/** Throws if another instance's Passport checked the password: this one would apply the wrong policy and factors. */
export function checkOwnLogin({ gate }: Host, req: IncomingMessage): void {
  const other = protectionOf((req as { _sessionManager?: unknown })._sessionManager)?.gate;
  if (other && other !== gate) throw twoInstancesError(gate, other);
}

const gatesBySessionStore = new WeakMap<object, Map<string, Gate>>();

/** Two instances with one name take each other's proofs, if they read the same sessions. */
export function warnIfNameIsShared(
  gate: Gate,
  { sessionStore }: IncomingMessage & { sessionStore?: object },
): void {
  if (!sessionStore) return;
  const gates = gatesBySessionStore.get(sessionStore) ?? new Map<string, Gate>();
  if ((gates.get(gate.name) ?? gate) !== gate) {
    gate.services.events.warnOnce(
      `Two instances of createVip named "${gate.name}" use one session store, so a login at one counts at the other. Unless they have the same users, give each its own option name.`,
    );
  }
  gatesBySessionStore.set(sessionStore, gates.set(gate.name, gate));
}

const namesByEnrollmentStore = new WeakMap<object, string>();

/** For an instance with the default `userId`, whose user 1 would have the factors of another instance's user 1. */
export function warnIfStoreIsShared({ name, services }: Gate, enrollments: object): void {
  const other = namesByEnrollmentStore.get(enrollments) ?? name;
  namesByEnrollmentStore.set(enrollments, other);
  if (other === name) return;
  services.events.warnOnce(
    `The instances of createVip "${other}" and "${name}" use one enrollment store, so users with equal ids share their factors. Give each a store with its own prefix, or set a userId that is unique across both.`,
  );
}
