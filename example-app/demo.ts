import type { Vip } from 'passport-symantec-vip';
import type { Simulator } from 'passport-symantec-vip/simulator';
import { accounts } from './accounts';

type Factor = Parameters<Vip['admin']['addFactor']>[1];

export const DEMO: Record<string, { about: string; factors: Factor[] }> = {
  tokens: {
    about: 'two tokens',
    factors: [
      { type: 'token', credential: 'DEMO10000001', label: 'Key fob' },
      { type: 'token', credential: 'DEMO10000002', label: 'Spare' },
    ],
  },
  phone: { about: 'a phone', factors: [{ type: 'sms', credential: '+1 202 555 0180' }] },
  newcomer: { about: 'nothing enrolled', factors: [] },
  treasurer: {
    about: 'every way to approve a transfer',
    factors: [
      { type: 'token', credential: 'DEMO20000001' },
      { type: 'signer', credential: 'DEMO20000002' },
      { type: 'sms', credential: '+1 202 555 0181' },
      { type: 'voice', credential: '+1 202 555 0181' },
    ],
  },
  agent: { about: 'a token, and the help desk', factors: [{ type: 'token', credential: 'DEMO30000001' }] },
};

/** Gives the accounts their factors. With Redis those outlive a restart, and the new simulator must learn of them. */
export async function setUpDemo(vip: Vip, simulator: Simulator): Promise<void> {
  for (const userId of accounts.keys()) {
    if ((await vip.admin.factors(userId)).length === 0) {
      for (const factor of DEMO[userId]?.factors ?? []) await vip.admin.addFactor(userId, factor);
    }
    for (const { type, credential, label, hint } of (await vip.admin.exportUser(userId)).factors) {
      if (type === 'sms' || type === 'voice') simulator.addPhone({ number: credential, type });
      if (type === 'token' || type === 'signer') {
        const kind = type === 'signer' ? 'signer' : 'event';
        const name = label === hint ? userId : `${userId}: ${label}`;
        simulator.addToken({ id: credential, state: 'enabled', kind, label: name });
      }
    }
  }
  simulator.addToken({ label: 'new, for anybody to enroll' });
}
