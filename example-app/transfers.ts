import { Router, type Request, type RequestHandler } from 'express';
import type { Vip } from 'passport-symantec-vip';
import { accountOf } from './accounts';

export const euros = (cents: number): string => `${(cents / 100).toFixed(2)} EUR`;

function transferOf(req: Request): { cents: number; iban: string } {
  const { amount, iban } = (req.body ?? {}) as Record<string, unknown>;
  return {
    cents: Math.round(Number(amount) * 100),
    iban: typeof iban === 'string' ? iban.replaceAll(' ', '').toUpperCase() : '',
  };
}

/** Runs before `vip.confirm`, so that nobody is asked to approve a transfer that cannot be made. */
const checkTransfer: RequestHandler = (req, res, next) => {
  const { cents, iban } = transferOf(req);
  const isCovered = cents > 0 && cents <= accountOf(req.user).balance;
  if (isCovered && /^[A-Z]{2}\d{2}[A-Z\d]{8,30}$/.test(iban)) next();
  else
    res.status(400).render('message', {
      title: 'Not sent',
      text: 'Enter an IBAN, and an amount that your balance covers.',
    });
};

export function transferRoutes(vip: Vip): Router {
  const describe = (req: Request): Record<string, string> => {
    const { cents, iban } = transferOf(req);
    return { Amount: euros(cents), To: iban };
  };
  const confirmed = vip.confirm(describe, { voice: { template: 'PaymentVerify', params: describe } });

  return Router().post('/', checkTransfer, confirmed, (req, res) => {
    const account = accountOf(req.user);
    const { cents, iban } = transferOf(req);
    account.balance -= cents;
    account.transfers.unshift({ cents, iban, approvedBy: req.vipConfirmation?.method ?? '' });
    res.redirect(303, '/account');
  });
}
