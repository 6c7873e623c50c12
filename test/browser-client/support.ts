import express from 'express';
import { onTestFinished, vi } from 'vitest';
import { createBrowserClient, type BrowserClientOptions } from '../../src/browser/index.mjs';
import { giveApp } from '../push/support';
import { grant, requireBearer, type ApiAppOptions } from '../support/api';
import { passSeconds } from '../support/clock';
import { useApps } from '../support/set-up';
import { credentials } from '../support/steps';

export const CARRIERS = ['cookies', 'tokens'] as const;

export type Carrier = (typeof CARRIERS)[number];

export interface Sent {
  /** Such as `POST /vip/verify`. The API's prefix is left out. */
  line: string;
  headers: Record<string, string>;
  body?: unknown;
}

/** Stands between the client and the network. `pass` sends the request on. */
type Network = (sent: Sent, pass: (cookies?: { without: RegExp }) => Promise<Response>) => Promise<Response>;

/** Node's `fetch`, with a browser's cookie jar. */
function fetchWithCookies() {
  const jar = new Map<string, string>();
  return async (url: string, init: RequestInit = {}, without?: RegExp) => {
    const cookie = [...jar]
      .filter(([name]) => !without?.test(name))
      .map((pair) => pair.join('='))
      .join('; ');
    const response = await fetch(url, { ...init, headers: { ...init.headers, cookie } });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      jar.set(name, value);
    }
    return response;
  };
}

/**
 * Makes the client's pauses between polls take no real time, and moves the clock on by each. `during` runs in each
 * pause, and gets its number, from 1. Gives the pauses' lengths.
 */
export function onPause(during: (count: number) => unknown = () => undefined) {
  const pauses: number[] = [];
  const real = globalThis.setTimeout;
  let isOver = false;
  const spy = vi.spyOn(globalThis, 'setTimeout').mockImplementation(((run: any, ms: any, ...rest: any[]) => {
    if (!new Error().stack!.split('\n', 7).some((line) => line.includes('browser/polling.ts')))
      return real(run, ms, ...rest);
    const count = pauses.push(ms);
    return real(async () => {
      if (!isOver) await during(count);
      // The last pause of an aborted wait may outlast its test.
      if (!isOver) passSeconds(ms / 1000);
      run();
    });
  }) as any);
  onTestFinished(() => {
    isOver = true;
    spy.mockRestore();
  });
  return pauses;
}

export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

const replyWithTokens: any = (req: any, res: any, next: any) => {
  const json = res.json.bind(res);
  res.json = (body: object) => json({ ...body, stepUpToken: req.vip.stepUpToken });
  return grant(req, res, next);
};

const VOICE = { template: 'PaymentVerify' };

/** Gives a function that starts a bank, and makes a client of it. */
export function useBank() {
  const start = useApps({ frozenClock: true });

  return async (
    carrier: Carrier,
    options: ApiAppOptions = {},
    clientOptions?: Partial<BrowserClientOptions>,
  ) => {
    const transfers: unknown[] = [];
    function addRoutes(router: express.IRouter, guards: any, before: any[]) {
      const confirm = guards.confirm(({ body }: any) => ({ Amount: body.amount }), { voice: VOICE });
      const book = (req: any, res: any) => void res.status(201).json({ id: transfers.push(req.body) });
      router.post('/transfer', before, confirm, book);
      router.post('/large-transfer', before, guards.stepUp({ maxAgeSeconds: 0 }), confirm, book);
      router.get('/statements', before, guards.stepUp(), (_req: any, res: any) => void res.json(['May']));
    }
    const app = await start.withApi({
      push: true,
      ...options,
      routes: ({ app, vip }) => addRoutes(app, vip, []),
      addApiRoutes: (routes, api) => addRoutes(routes, api, [requireBearer, express.json()]),
      api: { authenticate: requireBearer, onLogin: replyWithTokens, ...options.api },
    });

    const root = carrier === 'tokens' ? `${app.url}/api` : app.url;
    const send: ReturnType<typeof fetchWithCookies> = carrier === 'tokens' ? fetch : fetchWithCookies();
    const sent: Sent[] = [];
    const state: { bearer?: string; network: Network } = { network: (_sent, pass) => pass() };

    /** A new client in the same browser or app, as after a reload. */
    const newClient = (more?: Partial<BrowserClientOptions>) =>
      createBrowserClient<{ bearer: string }>({
        url: `${root}/vip`,
        ...(carrier === 'tokens' && { headers: () => ({ Authorization: `Bearer ${state.bearer}` }) }),
        fetch(url, init) {
          const { method, headers, body } = init as any;
          sent.push({ line: `${method} ${url.replace(root, '')}`, headers, body });
          return state.network(sent.at(-1)!, (cookies) => send(url, init, cookies?.without));
        },
        ...clientOptions,
        ...more,
      });
    const vip = newClient();

    const password = (user = 'alice'): Promise<any> =>
      vip.request(`${root}/login`, { body: credentials(user) });

    /** Keeps the bearer token of a completed login, and gives the user whom the app then sees. */
    async function whoIs(result: any) {
      state.bearer = result.bearer ?? state.bearer;
      return ((await vip.request(`${root}/me`)) as any).body.id;
    }

    /** alice has a phone app, and has given her password. */
    async function park() {
      const token = await giveApp(app);
      return { token, refusal: await password() };
    }

    async function signIn() {
      const { token } = await park();
      await whoIs(await vip.verify({ code: token.code() }));
      return token;
    }

    const transfer = (body: object = { amount: '5' }, path = '/transfer'): Promise<any> =>
      vip.request(root + path, { body });

    /** Keeps back the first reply that `isWanted` picks, until `release` is called. */
    function holdReply(isWanted: (line: string, body: any) => boolean) {
      const [arrival, release] = [gate(), gate()];
      state.network = async ({ line }, pass) => {
        const response = await pass();
        if (!isWanted(line, await response.clone().json())) return response;
        state.network = (_sent, next) => next();
        arrival.open();
        await release.opened;
        return response;
      };
      return { arrived: arrival.opened, release: release.open };
    }

    const lines = () => sent.map(({ line }) => line);
    return {
      app,
      vip,
      root,
      send,
      sent,
      lines,
      state,
      transfers,
      newClient,
      password,
      whoIs,
      park,
      signIn,
      transfer,
      holdReply,
    };
  };
}
