import { randomUUID } from 'node:crypto';
import express, { type RequestHandler, type Router } from 'express';
import type { Vip } from 'passport-symantec-vip';
import { accountOf, accounts } from './accounts';
import { CONFIRM_OPTIONS, describeTransfer, makeTransfer, problemWith } from './transfers';

const checkTransfer: RequestHandler = (req, res, next) => {
  const message = problemWith(req);
  if (message) res.status(400).json({ error: 'invalid_transfer', message });
  else next();
};

/** The API of the bank's mobile app. It uses no session and no cookie. */
export function apiRoutes(vip: Vip, checkPassword: RequestHandler): Router {
  // The bank's own bearer tokens, and their users. A real bank stores them hashed, and lets them expire.
  const bearers = new Map<string, string>();
  const endTokensOf = ({ userId }: { userId: string }): void => {
    for (const [bearer, owner] of bearers) if (owner === userId) bearers.delete(bearer);
  };
  vip.on('sessions_revoked', endTokensOf);
  vip.on('other_sessions_ended', endTokensOf);

  const requireToken: RequestHandler = (req, res, next) => {
    const userId = bearers.get(req.get('authorization')?.replace(/^Bearer /i, '') ?? '');
    req.user = accounts.get(userId ?? '');
    if (req.user) next();
    else res.status(401).json({ error: 'not_signed_in' });
  };

  const api = vip.api({
    loadUser: (id) => accounts.get(id),
    authenticate: requireToken,
    onLogin(req, res) {
      const token = randomUUID();
      bearers.set(token, accountOf(req.user).id);
      res.json({ token, stepUpToken: req.vip?.stepUpToken });
    },
  });
  const confirmTransfer = api.confirm(describeTransfer, CONFIRM_OPTIONS);

  return express
    .Router()
    .use('/vip', api.router)
    .post('/login', express.json(), checkPassword, api.login)
    .get('/balance', requireToken, (req, res) => res.json({ cents: accountOf(req.user).balance }))
    .get('/transfers', requireToken, api.stepUp({ maxAgeSeconds: 60 }), (req, res) =>
      res.json({ transfers: accountOf(req.user).transfers }),
    )
    .post('/transfers', requireToken, express.json(), checkTransfer, confirmTransfer, (req, res) =>
      res.json({ transfer: makeTransfer(req) }),
    );
}
