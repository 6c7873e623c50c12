import { checkKeys } from '../arguments';
import type { UserOptions } from '../directory-types';
import { Refusal } from '../refusal';
import { credentialTypeOf, type Binding } from './binding';
import type { Phone } from './phone';
import { Token } from './token';
import { User, type UserEnvironment } from './user';

export interface UserBinding {
  user: User;
  binding: Binding;
}

const userKey = (id: unknown): string => String(id).toLowerCase();

/** The account's users, and what they mean for the calls that name a credential and no user. */
export class Directory {
  private readonly byKey = new Map<string, User>();

  constructor(private readonly environment: UserEnvironment) {}

  get users(): User[] {
    return [...this.byKey.values()];
  }

  addUser(options: UserOptions): User {
    checkKeys('addUser()', options, ['id', 'state', 'credentials']);
    const key = userKey(options.id);
    const user: User = new User(options.id, this.environment, () => {
      if (this.byKey.get(key) === user) this.byKey.delete(key);
    });
    if (this.byKey.has(key)) {
      throw new Error(`The simulator already has a user ${user.id}. VIP ignores the case of user ids.`);
    }
    user.state = options.state ?? 'active';
    for (const credential of options.credentials ?? []) user.bind(credential);
    this.byKey.set(key, user);
    return user;
  }

  findUser(id: string): User | undefined {
    return this.byKey.get(userKey(id));
  }

  user(id: string): User {
    const user = this.findUser(id);
    if (!user) throw new Error(`The simulator has no user ${id}. Make one with addUser().`);
    return user;
  }

  findBindings(id: string, type: string): UserBinding[] {
    return this.users.flatMap((user) => {
      const binding = user.findBinding(id, type);
      return binding ? [{ user, binding }] : [];
    });
  }

  bindingsOf(credential: Token | Phone): UserBinding[] {
    return this.findBindings(credential.id, credentialTypeOf(credential));
  }

  /** Under `credentialCallsHeedUser`, refuses a bound credential that none of its users may use. */
  requireAllowed(credential: Token | Phone): void {
    if (!this.environment.settings.assume.credentialCallsHeedUser) return;
    const all = this.bindingsOf(credential);
    const states = all.filter(({ binding }) => binding.state === 'enabled').map(({ user }) => user.state);
    if (all.length === 0 || states.includes('active')) return;
    throw new Refusal(states.includes('locked') ? '4994' : '4993');
  }

  /** Counts one wrong call that named these credentials. A user gets one miss, however many of them are theirs. */
  countWrongCode(credentials: (Token | Phone)[]): void {
    const users = new Set<User>();
    for (const credential of credentials) {
      const counted = this.usersCountedFor(credential);
      if (counted.length === 0) credential.countWrongCode();
      for (const user of counted) users.add(user);
    }
    for (const user of users) user.countWrongCode();
  }

  countRightCode(credential: Token | Phone): void {
    credential.misses = 0;
    for (const user of this.usersCountedFor(credential)) user.countRightCode();
  }

  clear(): void {
    this.byKey.clear();
  }

  /** The users against whom this credential's wrong codes count. With none, they count against the credential. */
  private usersCountedFor(credential: Token | Phone): User[] {
    const { locks, assume } = this.environment.settings;
    if (locks !== 'user' || assume.validateSparesUser || !(credential instanceof Token)) return [];
    return this.bindingsOf(credential).map(({ user }) => user);
  }
}
