import { randomBytes, scryptSync, timingSafeEqual } from 'node:crypto';

export interface Account {
  id: string;
  name: string;
  email: string;
  role: 'member' | 'first_line' | 'supervisor' | 'auditor';
  /** Set for somebody whose tokens and phones are in VIP's directory. */
  vipUserId?: string;
  /** In cents. */
  balance: number;
  transfers: { cents: number; iban: string; approvedBy: string }[];
}

export const accountOf = (user: Express.User | undefined): Account => user as Account;

export const DEMO_PASSWORD = 'demo';

const salt = randomBytes(16);
const hash = (password: string): Buffer => scryptSync(password, salt, 32);
const demoHash = hash(DEMO_PASSWORD);

export const EMPLOYEE = { id: 'employee', vipUserId: 'emma@example.com' };

const PEOPLE: [id: string, name: string, role: Account['role'], vipUserId?: string][] = [
  ['tokens', 'Tom Token', 'member'],
  ['app', 'Paula Push', 'member'],
  ['phone', 'Phil Phone', 'member'],
  ['newcomer', 'Nina Newcomer', 'member'],
  ['invitee', 'Ivy Invitee', 'member'],
  ['treasurer', 'Teresa Treasurer', 'member'],
  [EMPLOYEE.id, 'Emma Employee', 'member', EMPLOYEE.vipUserId],
  ['firstline', 'Fred Firstline', 'first_line'],
  ['auditor', 'Audrey Auditor', 'auditor'],
  ['agent', 'Sam Supervisor', 'supervisor'],
];

/** The bank's database. */
export const accounts = new Map<string, Account>(
  PEOPLE.map(([id, name, role, vipUserId]) => [
    id,
    { id, name, role, vipUserId, email: `${id}@example.com`, balance: 1_000_000, transfers: [] },
  ]),
);

export function checkPassword(username: string, password: string): Account | undefined {
  return timingSafeEqual(hash(password), demoHash) ? accounts.get(username) : undefined;
}
