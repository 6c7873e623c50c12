import express, { type Request, type RequestHandler, type Response } from 'express';
import { refuse, type Outcome } from '../../flow/core/refusal';
import type { Fields } from '../../flow/core/context';
import { hasJsonBody } from './context';

const MAX_BYTES = 16 * 1024;

const parserFor = (req: Request, limit: number): RequestHandler =>
  hasJsonBody(req)
    ? express.json({ limit, type: () => true })
    : express.urlencoded({ limit, extended: false });

/** Resolves to the parser's error, if it has one. */
const run = (parser: RequestHandler, req: Request, res: Response): Promise<unknown> =>
  new Promise((resolve) => void parser(req, res, resolve));

/** The size of a body that the app's own parser may have read, under a limit of its own. */
export function sizeOf(req: Request): number {
  const declared = Number(req.headers['content-length']);
  if (declared >= 0 && req.headers['content-encoding'] === undefined) return declared;
  try {
    return Buffer.byteLength(JSON.stringify(req.body ?? ''));
  } catch {
    return Infinity;
  }
}

/** Reads a POST's fields, unless the app's parser has already. */
export async function readFields(
  req: Request,
  res: Response,
  maxBytes = MAX_BYTES,
): Promise<Outcome<{ fields: Fields }>> {
  const error = req.readableEnded ? undefined : await run(parserFor(req, maxBytes), req, res);
  if (error) return refuse((error as { status?: number }).status === 413 ? 'too_large' : 'malformed_request');
  if (sizeOf(req) > maxBytes) return refuse('too_large');

  const body: unknown = req.body ?? {};
  const isFields = typeof body === 'object' && !Array.isArray(body) && !Buffer.isBuffer(body);
  return isFields ? { ok: true, fields: { ...body } } : refuse('malformed_request');
}
