import express from 'express';
import type { Response } from 'supertest';
import type { ConfirmOptions } from '../../src';
import { grantWithStepUp, isOverApi, requireBearer, type ApiAppOptions } from '../support/api';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { signedIn } from '../support/steps';

export const TRANSFER = { amount: '500', to: 'DE02120300000000202051' };
export const ASKS_AGAIN = '403 confirmation_required';

export const VOICE = {
  template: 'PaymentVerify',
  language: 'en-us',
  params: (req: any) => ({ amount: req.body.amount }),
};

export interface BankOptions extends AppOptions {
  details?: (req: any) => any;
  confirm?: ConfirmOptions;
}

const usualDetails = ({ body }: any) => ({ Amount: `${body.amount} EUR`, To: body.to });

const PATHS = ['/transfer', '/standing-order'];

/** The transfer's path over both carriers, for middleware that runs ahead of the usual parsers. */
export const TRANSFER_PATHS = ['/transfer', '/api/transfer'];

/**
 * The options of an app whose transfers need approval, and the requests that reached its handler. Inside `itOverBoth`,
 * the transfers stand behind a bearer token and `api.confirm` every second time.
 */
export function bank({ details = usualDetails, confirm, routes, ...options }: BankOptions = {}) {
  const handled: { method: string; body: any; query: any; confirmation: any }[] = [];
  const handler: express.RequestHandler = ({ method, body, query, vipConfirmation }, res) => {
    handled.push({ method, body, query, confirmation: vipConfirmation });
    res.send('Sent');
  };
  const inSession: AppOptions = {
    routes(context) {
      routes?.(context);
      context.app.all(PATHS, context.vip.confirm(details, confirm), handler);
    },
  };
  const overApi: ApiAppOptions = {
    api: { authenticate: requireBearer, onLogin: grantWithStepUp },
    addApiRoutes(router, api) {
      const parsers = [express.urlencoded({ extended: false }), express.json()];
      router.all(PATHS, requireBearer, parsers, api.confirm(details, confirm), handler);
    },
  };
  return { options: { ...options, ...(isOverApi ? overApi : inSession) }, handled };
}

/** The confirmation that a reply leads to. */
export function confirmationIn(browser: Browser, { body, headers, text }: Response) {
  const url: string | undefined = body.confirmationToken
    ? `/vip/confirm/${body.confirmationId}`
    : (body.location ?? headers.location);
  if (!url?.includes('/confirm/')) throw new Error(`No confirmation was asked for: ${text}`);
  return {
    url,
    id: url.split('/').at(-1),
    read: async () => (await browser.get(url)).body,
    page: (query = '') => browser.page(url + query),
    send: (factor: string) => browser.post(`${url}/send`, { factor }),
    call: (factor: string) => browser.post(`${url}/call`, { factor }),
    verify: (code: unknown, factor?: string) => browser.post(`${url}/verify`, { code, factor }),
    cancel: () => browser.post(`${url}/cancel`),
  };
}

/** A bank, and a customer who has signed in to it with a token. */
export async function openBank(start: (options: AppOptions) => Promise<TestApp>, bankOptions?: BankOptions) {
  const { options, handled } = bank(bankOptions);
  const app = await start(options);
  const { browser, token } = await signedIn(app);
  const transfer = (body: object = TRANSFER) => browser.post('/transfer', body);
  const ask = async (body?: object) => confirmationIn(browser, await transfer(body));

  async function approve(asked: Response) {
    const confirmation = confirmationIn(browser, asked);
    const reply = await confirmation.verify(token.code(), token.factor);
    if (reply.status !== 200) throw new Error(`The approval failed: ${reply.text}`);
    return confirmation;
  }
  return { app, handled, browser, token, transfer, ask, approve };
}
