import { randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import { canSignIn, kindOf } from '../../flow/kinds';
import { needsSend } from '../../flow/kinds/check-typed-code';
import { publishAssets } from './assets';
import type { CommonLocals, KindTraits, PageLocals, PageName } from './locals';
import { createTemplates, type Templates } from './templates';
import { checkViews } from './view-files';

/** The option `render`: sends the page `name`, with any engine. The status and the headers are set already. */
export type RenderPage = (
  req: Request,
  res: Response,
  name: PageName,
  locals: CommonLocals & PageLocals[PageName],
) => unknown;

export type Renderer = <Name extends PageName>(
  req: Request,
  res: Response,
  name: Name,
  locals: PageLocals[Name] & Omit<CommonLocals, 'page' | 'title' | 'nonce' | 'assets' | 'kindOf'>,
) => Promise<void>;

export interface RendererOptions {
  views?: string | undefined;
  render?: RenderPage | undefined;
  /** Other origins that a form may lead to. Browsers hold the redirect after a form to `form-action` too. */
  formTargets: string[];
  /** Pages treat these types of factor as unknown ones. */
  typesTurnedOff?: readonly string[];
}

/** How often a browser with no script reloads the page of a call. */
const CALL_REFRESH_SECONDS = 4;

/** A page's heading is the message `title.NAME`, unless this gives another name for its state. */
const TITLES: { [Name in PageName]?: (locals: PageLocals[Name]) => string | false } = {
  verify: ({ purpose }) => purpose !== 'login' && 'step-up',
  'verify-passkey': ({ purpose }) => (purpose === 'login' ? 'verify' : 'step-up'),
  'confirm-passkey': () => 'confirm',
  enroll: ({ purpose }) => purpose === 'manage' && 'enroll-more',
  'recovery-codes': ({ codes }) => !codes && 'recovery-codes-new',
  confirm: ({ state }) => state !== 'open' && `confirm-${state}`,
  'help-desk-action': ({ action }) => `help-desk-${action}`,
};

function titleKey<Name extends PageName>(name: Name, locals: PageLocals[Name]): string {
  return `title.${TITLES[name]?.(locals) || name}`;
}

const traitsOf = (type: string): KindTraits => ({
  signsIn: canSignIn({ type }),
  sendsCode: needsSend({ type }),
  isAtVip: kindOf({ type }).atVip !== undefined,
  form: (kindOf({ type }).enrollment ?? kindOf({ type }).registration)?.form,
});

function securityHeaders(nonce: string, formTargets: string[]): Record<string, string> {
  const policy = [
    "default-src 'none'",
    `script-src 'self' 'nonce-${nonce}'`,
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    ["form-action 'self'", ...formTargets].join(' '),
    "frame-ancestors 'none'",
    "base-uri 'none'",
  ];
  return {
    'Cache-Control': 'no-store',
    'Content-Security-Policy': policy.join('; '),
    // Step-up finds its way back to a form by the Referer.
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
    'X-Frame-Options': 'DENY',
  };
}

/** Renders with ejs itself, so the app's view engine and its settings play no part. */
function renderWithEjs(views: string | undefined): RenderPage {
  const cached = createTemplates(views);
  return (req, res, name, pageLocals) => {
    // As with Express's own views, edits show at once outside production.
    const fill: Templates = views && !req.app.enabled('view cache') ? createTemplates(views) : cached;
    const locals = { ...req.app.locals, ...res.locals, ...pageLocals };
    res.type('html').send(fill('layout', { ...locals, body: fill(name, locals) }));
  };
}

export function createRenderer(options: RendererOptions): Renderer {
  const views = checkViews(options.views);
  const render = options.render ?? renderWithEjs(views);
  const { css, js } = publishAssets(views);

  return async (req, res, name, locals) => {
    const nonce = randomBytes(16).toString('base64url');
    res.set(securityHeaders(nonce, options.formTargets));
    res.set('Content-Language', locals.locale);
    if ('state' in locals && locals.state === 'calling') res.set('Refresh', String(CALL_REFRESH_SECONDS));

    await render(req, res, name, {
      ...locals,
      page: name,
      title: locals.t(titleKey(name, locals)),
      nonce,
      kindOf: (type) => traitsOf(options.typesTurnedOff?.includes(type) ? 'unknown' : type),
      assets: { css: locals.base + css, js: locals.base + js },
    });
  };
}
