import type { Request } from 'express';
import { refuse, type Outcome } from '../../flow/core/refusal';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session/state';
import { digest } from '../../support/secrets';
import { sizeOf } from '../http/body';
import { hasJsonBody } from '../http/context';
import { frontEndOf } from '../http/front-ends';
import { ownTarget, refererTarget } from '../http/own-urls';

const MAX_BYTES = 64 * 1024;
const MAX_DEPTH = 100;
/** A field's name repeats the names above it, so a small body can spell out to a huge form. */
const MAX_FORM_LENGTH = 4 * MAX_BYTES;
/** Room for `{}` and white space. */
const EMPTY_BODY_BYTES = 4;

type Field = [name: string, value: string];

/** What the confirmation's page needs to send a request again, or to lead back. */
export interface Replay {
  form?: { method: 'get' | 'post'; action: ReturnTarget; fields: Field[] };
  /** In place of `form`, for a library's request that only a script can send. */
  script?: { method: string; action: ReturnTarget; headers: Record<string, string>; body?: string };
  from?: ReturnTarget;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const isTooDeep = (value: unknown, depth = 0): boolean =>
  isObject(value) &&
  !Buffer.isBuffer(value) &&
  (depth > MAX_DEPTH || Object.values(value).some((part) => isTooDeep(part, depth + 1)));

/** Equal for equal bodies, whatever the order of their keys, and for no others. */
function canonical(value: unknown): unknown {
  if (Buffer.isBuffer(value)) return ['bytes', value.toString('base64')];
  if (Array.isArray(value)) return ['list', value.map(canonical)];
  if (!isObject(value)) return [typeof value, String(value)];
  // A validator may have made a Date or a decimal of the text.
  if ('toJSON' in value && typeof value.toJSON === 'function') return ['json', JSON.stringify(value)];
  const entries: [unknown, unknown][] =
    value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
  // Keys are unique, so sorting by key is enough. Sorting by value too would serialize it again at every level.
  const sorted = entries
    .map((entry) => ({ entry, order: JSON.stringify(canonical(isObject(entry[0]) ? entry : entry[0])) }))
    .sort((a, b) => (a.order < b.order ? -1 : 1));
  return ['object', sorted.map(({ entry }) => canonical(entry))];
}

/** Form fields that the app's parser turns into `body` again, whether or not it reads brackets. */
function toFields(body: object): Field[] | 'too_large' {
  const fields: Field[] = [];
  let length = 0;

  function add(name: string, value: unknown): void {
    if (value === undefined || typeof value === 'function' || length > MAX_FORM_LENGTH) return;
    if (value instanceof Date) return add(name, value.toISOString());
    if (isObject(value)) {
      const isRepeated = Array.isArray(value) && value.length > 1 && !value.some(isObject);
      for (const [key, part] of Object.entries(value)) add(isRepeated ? name : `${name}[${key}]`, part);
      return;
    }
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    length += name.length + text.length;
    fields.push([name, text]);
  }

  for (const [name, value] of Object.entries(body)) add(name, value);
  return length > MAX_FORM_LENGTH ? 'too_large' : fields;
}

function formOf(req: Request): Replay['form'] | 'too_large' {
  const action = ownTarget(req);
  if (!action) return undefined;
  if (req.method === 'GET') {
    return { method: 'get', action, fields: [...new URLSearchParams(action.url.replace(/^[^?]*/, ''))] };
  }
  // A form can only post. method-override turns that back into the request's method, by the URL's `_method`.
  const isPost =
    req.method === 'POST' || (Reflect.get(req, 'originalMethod') === 'POST' && '_method' in req.query);
  if (!isPost || (req.is('urlencoded') === false && req.headers['content-type'] !== undefined))
    return undefined;
  const body: unknown = req.body;
  const fields = isObject(body) ? toFields(body) : [];
  return fields === 'too_large' ? fields : { method: 'post', action, fields };
}

const CSRF_HEADER = /[cx]srf/;
const LIBRARY_HEADER = /^(accept|content-type|x-requested-with|x-inertia.*|hx-.*)$/;

/** Set for a request of htmx or Inertia that no form can repeat, for its method, its body or a token in a header. */
function scriptOf(req: Request, form: Replay['form']): Replay['script'] {
  const [action, frontEnd] = [ownTarget(req), frontEndOf(req)];
  if (!action || req.method === 'GET' || (frontEnd !== 'htmx' && frontEnd !== 'inertia')) return undefined;
  const names = Object.keys(req.headers).filter(
    (name) => LIBRARY_HEADER.test(name) || CSRF_HEADER.test(name),
  );
  if (form && frontEnd === 'htmx' && !names.some((name) => CSRF_HEADER.test(name))) return undefined;

  const headers = Object.fromEntries(names.map((name) => [name, String(req.headers[name])]));
  const request = { method: req.method, action, headers };
  const body: unknown = req.body;
  if (!isObject(body) || req.headers['content-type'] === undefined) return request;
  if (hasJsonBody(req)) return { ...request, body: JSON.stringify(body) };
  const fields = toFields(body);
  return fields === 'too_large' ? undefined : { ...request, body: String(new URLSearchParams(fields)) };
}

/** A browser that sends a GET form again writes the query its own way, so only the query's meaning is bound. */
function canonicalUrl({ originalUrl }: Request): unknown {
  const [path = ''] = originalUrl.split('?', 1);
  const decoded = (part: string): string => {
    try {
      return `=${decodeURIComponent(part.replaceAll('+', ' '))}`;
    } catch {
      return `%${part}`;
    }
  };
  const pairs = originalUrl
    .slice(path.length + 1)
    .split('&')
    .filter(Boolean);
  return [
    path,
    pairs.map((pair) => (pair.includes('=') ? pair : `${pair}=`).split(/=(.*)/s, 2).map(decoded)),
  ];
}

/** Express 4's parsers leave `{}` for a type that is not theirs, and other middleware may then read the stream. */
function isParsed(req: Request): boolean {
  const body: unknown = req.body;
  if (!req.readableEnded || body === undefined) return false;
  const isEmpty = isObject(body) && !Buffer.isBuffer(body) && Object.keys(body).length === 0;
  return (
    !isEmpty ||
    Reflect.get(req, '_body') === true ||
    Number(req.headers['content-length']) <= EMPTY_BODY_BYTES
  );
}

/** Identifies a request by a digest of its method, URL and body, or says why its body cannot be bound. */
export function bindRequest(
  instance: VipInstance,
  req: Request,
): Outcome<{ request: string; replay: Replay }> {
  const hasBody = req.headers['transfer-encoding'] !== undefined || Number(req.headers['content-length']) > 0;
  if (hasBody && req.is('multipart')) return refuse('body_multipart');
  if (hasBody && sizeOf(req) > MAX_BYTES) return refuse('too_large');
  if (hasBody && !isParsed(req)) return refuse('body_not_parsed');
  if (isTooDeep(req.body)) return refuse('malformed_request');
  const form = formOf(req);
  if (form === 'too_large') return refuse('too_large');

  const request = digest(req.method, req.hostname, canonicalUrl(req), canonical(req.body ?? {}));
  const script = scriptOf(req, form);
  return {
    ok: true,
    request,
    replay: { ...(script ? { script } : { form }), from: refererTarget(instance, req) },
  };
}
