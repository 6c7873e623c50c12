import { Router, type Request, type RequestHandler } from 'express';
import type { ConfirmOptions, Vip } from 'passport-symantec-vip';
import { accountOf, type Account } from './accounts';

export const euros = (cents: number): string => `${(cents / 100).toFixed(2)} EUR`;

function transferOf(req: Request): { cents: number; iban: string } {
  const { amount, iban } = (req.body ?? {}) as Record<string, unknown>;
  const written = typeof amount === 'string' || typeof amount === 'number' ? String(amount).trim() : '';
  // Number() alone would also take 0x10 and 1e3.
  const isAmount = /^\d+([.,]\d\d?)?$/.test(written);
  return {
    cents: isAmount ? Math.round(Number(written.replace(',', '.')) * 100) : 0,
    iban: typeof iban === 'string' ? iban.replaceAll(' ', '').toUpperCase() : '',
  };
}

export function problemWith(req: Request): string | undefined {
  const { cents, iban } = transferOf(req);
  if (cents === 0) return 'Enter an amount such as 12.50.';
  if (cents > accountOf(req.user).balance) return 'Your balance does not cover that amount.';
  return /^[A-Z]{2}\d{2}[A-Z\d]{8,30}$/.test(iban) ? undefined : 'That is not an IBAN.';
}

/** Runs before `vip.confirm`, so that nobody is asked to approve a transfer that cannot be made. */
const checkTransfer: RequestHandler = (req, res, next) => {
  const problem = problemWith(req);
  if (problem) res.status(400).render('account', { euros, problem, form: req.body as unknown });
  else next();
};

/** What the user is asked to approve. */
export function describeTransfer(req: Request): Record<string, string> {
  const { cents, iban } = transferOf(req);
  return { Amount: euros(cents), To: iban };
}

/** A call may approve a transfer too. `params` is what VIP's voice template PaymentVerify reads out. */
export const CONFIRM_OPTIONS: ConfirmOptions = {
  voice: {
    template: 'PaymentVerify',
    params(req) {
      const { cents, iban } = transferOf(req);
      const [amount, fraction] = [Math.floor(cents / 100), String(cents % 100).padStart(2, '0')];
      return { amount, fraction, currency: 'EUR', accountEndsWith: iban.slice(-5) };
    },
  },
};

export function makeTransfer(req: Request): Account['transfers'][number] {
  const account = accountOf(req.user);
  const transfer = { ...transferOf(req), approvedBy: req.vipConfirmation?.method ?? '' };
  account.balance -= transfer.cents;
  account.transfers.unshift(transfer);
  return transfer;
}

export function transferRoutes(vip: Vip): Router {
  const router = Router();
  // A refused form is shown at this URL, so the browser may come back to it.
  router.get('/', (_req, res) => res.redirect('/account'));
  return router.post('/', checkTransfer, vip.confirm(describeTransfer, CONFIRM_OPTIONS), (req, res) => {
    makeTransfer(req);
    res.redirect(303, '/account');
  });
}
