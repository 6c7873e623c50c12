// The least that a two-step login can cost on this stack. It is no model for a real one: it has no expiry, no
// revocation, no protection against a double click or a replay, and it does not parse VIP's reply.
import express, { type Express, type RequestHandler } from 'express';
import type { Redis } from 'ioredis';
import passport from 'passport';
import { fixedStringClient, type Connection } from './fixed-string';

const MAX_TRIES = 5;

interface Waiting {
  waitingId?: string;
}

/** Adds the routes of the password and of the code. */
export function addFloor(
  app: Express,
  redis: Redis,
  connection: Connection,
): { addToken(userId: string, credential: string): Promise<unknown> } {
  const vip = fixedStringClient(connection);
  const checkPassword = passport.authenticate('local', { session: false }) as RequestHandler;

  app.post('/login', express.json(), checkPassword, (req, res) => {
    (req.session as Waiting).waitingId = (req.user as { id: string }).id;
    res.status(401).json({ error: 'second_factor_required' });
  });

  app.post('/vip/verify', express.json(), async (req, res, next) => {
    const { waitingId: id } = req.session as Waiting;
    const credential = await redis.get(`token:${id ?? ''}`);
    if (!id || !credential || (await redis.incr(`tries:${id}`)) > MAX_TRIES) return void res.sendStatus(403);
    await vip.validate({ credential, code: (req.body as { code: string }).code });
    req.logIn({ id }, (error) => (error ? next(error) : res.json({ ok: true })));
  });

  return { addToken: (userId, credential) => redis.set(`token:${userId}`, credential) };
}
