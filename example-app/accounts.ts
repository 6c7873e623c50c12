import { randomBytes, scryptSync, timingSafeEqual } from 'node:crypto';

export interface Account {
  id: string;
  email: string;
  isAgent: boolean;
  /** In cents. */
  balance: number;
  transfers: { cents: number; iban: string; approvedBy: string }[];
}

export const accountOf = (user: Express.User | undefined): Account => user as Account;

export const DEMO_PASSWORD = 'demo';

const salt = randomBytes(16);
const hash = (password: string): Buffer => scryptSync(password, salt, 32);
const demoHash = hash(DEMO_PASSWORD);

/** The bank's database. */
export const accounts = new Map<string, Account>(
  ['tokens', 'app', 'phone', 'newcomer', 'treasurer', 'agent'].map((id) => [
    id,
    { id, email: `${id}@example.com`, isAgent: id === 'agent', balance: 1_000_000, transfers: [] },
  ]),
);

export function checkPassword(username: string, password: string): Account | undefined {
  return timingSafeEqual(hash(password), demoHash) ? accounts.get(username) : undefined;
}
