import { fileURLToPath } from 'node:url';
import express, { type Response } from 'express';
import type { Reply } from './check-reply';

/*
 * Sees the package's replies from outside, by wrapping two functions of Express. The call stack tells whether the
 * package or the app is calling.
 */

const inSource = (path: string) => fileURLToPath(new URL(`../../src/${path}`, import.meta.url));
const [SOURCE, ROUTER, HELP_DESK] = ['', 'express/router.ts', 'express/help-desk/'].map(inSource);

/** The files of the calls that led to `callee`, the nearest first. No stack trace is formatted, which would be slow. */
function callersOf(callee: (...args: never[]) => unknown): string[] {
  const prepare = Reflect.get(Error, 'prepareStackTrace');
  const trace = { stack: [] as string[] };
  Error.prepareStackTrace = (_error, calls) => calls.map((call) => call.getFileName() ?? '');
  Error.captureStackTrace(trace, callee);
  const { stack } = trace;
  Error.prepareStackTrace = prepare;
  return stack;
}

/** Which of our routers each route belongs to. The app's routes are not in here. */
const owners = new WeakMap<object, 'router' | 'help desk'>();

function watchRouters() {
  const { Router } = express;
  const watched = new Proxy(Router, { apply: makeRouter });
  function makeRouter(_target: unknown, _self: unknown, args: Parameters<typeof Router>) {
    const router = Router(...args);
    const callers = callersOf(makeRouter);
    const isDesk = callers.some((file) => file.startsWith(HELP_DESK));
    if (!isDesk && !callers.includes(ROUTER)) return router;

    const addRoute = router.route.bind(router);
    router.route = (path: string) => {
      const route = addRoute(path);
      owners.set(route, isDesk ? 'help desk' : 'router');
      return route;
    };
    return router;
  }
  express.Router = watched;
  return () => void (express.Router = Router);
}

function watchJson(onReply: (reply: Reply) => void) {
  const { json } = express.response;
  const answeredByApp = new WeakSet<Response>();
  function watched(this: Response, body: unknown) {
    const { method, route } = this.req;
    const owner = owners.get(route);
    if (!callersOf(watched)[0].startsWith(SOURCE)) answeredByApp.add(this);
    // The help desk's routes serve its own pages. They are no API, so the document leaves them out.
    else if (owner !== 'help desk')
      onReply({
        method,
        route: owner && route.path,
        status: this.statusCode,
        body: JSON.parse(JSON.stringify(body)),
        followsAppJson: answeredByApp.has(this),
      });
    return json.call(this, body);
  }
  express.response.json = watched;
  return () => void (express.response.json = json);
}

/** Calls `onReply` with each JSON reply that the package writes in this process. Gives a function that stops it. */
export function watchReplies(onReply: (reply: Reply) => void): () => void {
  const stops = [watchRouters(), watchJson(onReply)];
  return () => stops.forEach((stop) => stop());
}
