import { createHash } from 'node:crypto';
import { extname } from 'node:path';
import type { RequestHandler } from 'express';
import { readView } from './view-files';

/** Each asset, under its name and under `NAME?v=HASH`. The hash keeps routers with different `views` from clashing. */
const published = new Map<string, Buffer>();

function publish(views: string | undefined, name: string): string {
  const { content } = readView(views, `assets/${name}`);
  const version = createHash('sha256').update(content).digest('hex').slice(0, 12);
  const versioned = `${name}?v=${version}`;
  published.set(name, content).set(versioned, content);
  return `/assets/${versioned}`;
}

/** Reads the stylesheet and the script for `serveAsset`, and gives their paths under the router. */
export function publishAssets(views: string | undefined): { css: string; js: string } {
  // Only the passkey pages load this script, and without a version.
  publish(views, 'webauthn.js');
  return { css: publish(views, 'vip.css'), js: publish(views, 'vip.js') };
}

/** Answers `GET /assets/:name`. */
export const serveAsset: RequestHandler = (req, res, next) => {
  const name = String(req.params.name);
  const exact = published.get(name + req.url.replace(/^[^?]*/, ''));
  // During a deployment, a page may ask for a version that this process does not have.
  const content = exact ?? published.get(name);
  if (!content || name.includes('?')) {
    next();
    return;
  }
  // Private, since the app's session middleware may add a cookie to the reply.
  const isImmutable = exact !== undefined && req.url.includes('?');
  res.set('Cache-Control', isImmutable ? 'private, max-age=31536000, immutable' : 'private, no-cache');
  res.set('X-Content-Type-Options', 'nosniff');
  res.type(extname(name)).send(content);
};
