import { randomBytes } from 'node:crypto';
import type { Request, Response } from 'express';
import { canSignIn, isPasskey, kindOf } from '../../flow/kinds';
import { needsSend } from '../../flow/kinds/check-typed-code';
import { publishAssets } from './assets';
import type { CommonLocals, KindTraits, PageLocals, PageName } from './locals';
import { securityHeaders, type CspSources } from './security-headers';
import { createTemplates, type Templates } from './templates';
import { checkViews } from './view-files';

/** The option `render`: sends the page `name`, with any engine, or gives `false` for the built-in one. The status and the headers are set already. */
export type RenderPage = (
  req: Request,
  res: Response,
  name: PageName,
  locals: CommonLocals & PageLocals[PageName],
) => unknown;

/** The option `layout`: sends a built-in page inside the app's own frame. `body` is HTML. */
export type RenderLayout = (req: Request, res: Response, locals: CommonLocals & { body: string }) => unknown;

export type Renderer = <Name extends PageName>(
  req: Request,
  res: Response,
  name: Name,
  locals: PageLocals[Name] & Omit<CommonLocals, 'page' | 'title' | 'nonce' | 'assets' | 'kindOf'>,
) => Promise<void>;

export interface RendererOptions {
  views?: string | undefined;
  render?: RenderPage | undefined;
  layout?: RenderLayout | undefined;
  csp?: CspSources | undefined;
  /** Other origins that a form may lead to. Browsers apply CSP's `form-action` to the redirect after a form too. */
  formTargets: string[];
  /** Pages treat these types of factor as unknown ones. */
  typesTurnedOff?: readonly string[];
}

/** How often a browser with no script reloads the page of a call or a push. */
const POLL_REFRESH_SECONDS = 4;

/** A page's heading is the message `title.NAME`, unless this gives another name for its state. */
const TITLES: {
  [Name in PageName]?: (locals: PageLocals[Name] & Pick<CommonLocals, 'error'>) => string | false;
} = {
  error({ error }) {
    if (error?.reason === 'user_disabled') return 'user-disabled';
    // In these two cases, what the user asked for may well have worked.
    return error?.code === 'unavailable'
      ? 'unavailable'
      : error?.reason === 'confirmation_closed' && 'confirm-closed';
  },
  verify: ({ purpose }) => purpose !== 'login' && 'step-up',
  'verify-passkey': ({ purpose }) => (purpose === 'login' ? 'verify' : 'step-up'),
  'confirm-passkey': () => 'confirm',
  enroll: ({ purpose, needsOtherMethod = false }) =>
    (purpose === 'manage' || needsOtherMethod) && 'enroll-more',
  'recovery-codes': ({ codes }) => !codes && 'recovery-codes-new',
  confirm: ({ state }) => state !== 'open' && `confirm-${state}`,
  'help-desk-action': ({ action }) => `help-desk-${action}`,
};

function titleKey<Name extends PageName>(
  name: Name,
  locals: PageLocals[Name] & Pick<CommonLocals, 'error'>,
): string {
  return `title.${TITLES[name]?.(locals) || name}`;
}

const traitsOf = (type: string): KindTraits => ({
  signsIn: canSignIn({ type }),
  sendsCode: needsSend({ type }),
  isAtVip: kindOf({ type }).atVip !== undefined,
  form: isPasskey({ type }) ? 'passkey' : kindOf({ type }).enrollment?.form,
});

/** Renders with ejs itself, so the app's view engine and its settings play no part. */
function builtInRenderer(views: string | undefined, layout: RenderLayout | undefined): RenderPage {
  const cached = createTemplates(views);
  return (req, res, name, pageLocals) => {
    // As with Express's own views, edits show at once outside production.
    const fill: Templates = views && !req.app.enabled('view cache') ? createTemplates(views) : cached;
    const locals = { ...req.app.locals, ...res.locals, ...pageLocals };
    const body = fill(name, locals);
    if (layout) return layout(req, res, { ...pageLocals, body });
    const page = fill('layout', { ...locals, body });
    return res.type('html').send(page);
  };
}

/**
 * Whether to leave `form-action` out of the CSP. Browsers apply it to every redirect after a form. A challenge or a
 * confirmation ends in the app's own routes, which may redirect to any site, as an OAuth provider's do.
 */
const leadsIntoApp = (name: PageName, locals: object): boolean =>
  name.startsWith('confirm') || ('purpose' in locals && locals.purpose !== 'manage');

export function createRenderer(options: RendererOptions): Renderer {
  const views = checkViews(options.views);
  const builtIn = builtInRenderer(views, options.layout);
  const { css, js } = publishAssets(views);

  return async (req, res, name, locals) => {
    const nonce = randomBytes(16).toString('base64url');
    // The app's own header, such as helmet's, would overrule a `csp` that allows framing.
    res.removeHeader('X-Frame-Options');
    res.set(
      securityHeaders(nonce, leadsIntoApp(name, locals) ? undefined : options.formTargets, options.csp),
    );
    res.set('Content-Language', locals.locale);
    if (name === 'push' || ('state' in locals && locals.state === 'calling'))
      res.set('Refresh', String(POLL_REFRESH_SECONDS));

    const all = {
      ...locals,
      page: name,
      title: locals.t(titleKey(name, locals)),
      nonce,
      kindOf: (type: string) => traitsOf(options.typesTurnedOff?.includes(type) ? 'unknown' : type),
      assets: { css: locals.base + css, js: locals.base + js },
    };
    const usesBuiltIn = !options.render || (await options.render(req, res, name, all)) === false;
    if (usesBuiltIn) await builtIn(req, res, name, all);
  };
}
