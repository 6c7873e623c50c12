import type { IncomingMessage, ServerResponse } from 'node:http';
import { readBody } from '../http';
import type { Account } from '../service/account';
import type { Push } from '../service/push';
import type { VoiceCall } from '../service/voice-call';
import type { CredentialState, TokenKind } from '../credential-types';
import type { CallFailure } from '../types';
import type { Actions, Form, Result } from './action';
import { ASSETS } from './assets';
import { renderPage } from './page';
import { snapshot, type Snapshot } from './snapshot';
import { USER_ACTIONS } from './user-actions';

const MAX_FORM_BYTES = 4096;
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'",
};

function ringingCall({ call }: Form, account: Account): VoiceCall {
  const found = account.ringing.find(({ transactionId }) => transactionId === call);
  if (!found) throw new Error('That call is over.');
  return found;
}

function waitingPush({ push }: Form, account: Account): Push {
  const found = account.pushes.find(({ transactionId }) => transactionId === push);
  if (!found) throw new Error('That push is over.');
  return found;
}

const ACTIONS: Actions = {
  ...USER_ACTIONS,
  '/tokens'({ kind, state }, account) {
    const { id } = account.addToken({
      kind: kind as TokenKind | undefined,
      state: state as CredentialState | undefined,
    });
    return { id, notice: `Made the token ${id}.` };
  },
  '/drift'({ token: id = '' }, account) {
    const { lookAhead, syncWindow } = account.settings;
    account.token(id).drift(Math.min(lookAhead * 2, syncWindow - 1));
    return { notice: `${id} is out of step now. Two codes in a row bring it back.` };
  },
  '/sign'({ token: id = '', challenge = '' }, account) {
    const response = account.token(id).sign(challenge.replace(/\s/g, ''));
    return { response, notice: `The response of ${id} is ${response}` };
  },
  '/authenticator'({ uri = '' }, { authenticator, clock }) {
    const id = authenticator.add(uri.trim());
    const code = authenticator.show(clock.ms).find((entry) => entry.id === id)?.code;
    return { id, code, notice: 'The entry is in the authenticator app.' };
  },
  '/remove-entry'({ entry = '' }, { authenticator }) {
    authenticator.remove(entry);
    return { notice: 'Removed the entry from the authenticator app.' };
  },
  '/answer'(form, account) {
    ringingCall(form, account).answer((form.digits ?? '').replace(/\s/g, ''));
    return { notice: 'You keyed in the digits, and the call is over.' };
  },
  '/fail'(form, account) {
    ringingCall(form, account).fail(form.how as CallFailure);
    return { notice: 'The call is over.' };
  },
  '/approve'(form, account) {
    const push = waitingPush(form, account);
    const number = (form.number ?? '').trim();
    push.approve(number);
    return {
      notice: (push.number ?? number) === number ? 'You approved the push.' : 'That was the wrong number.',
    };
  },
  '/deny'(form, account) {
    waitingPush(form, account).deny();
    return { notice: 'You denied the push.' };
  },
};

/** The last form's result, kept for the page after the redirect so that no code goes into a URL. */
const notices = new WeakMap<Account, string>();

function send(res: ServerResponse, status: number, type: string, body: string): void {
  res.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
}

function sendJson(res: ServerResponse, status: number, body: Snapshot | Result | { error: string }): void {
  send(res, status, 'application/json', JSON.stringify(body));
}

const wantsJson = (req: IncomingMessage): boolean =>
  req.headers.accept?.includes('application/json') ?? false;

export async function servePhone(req: IncomingMessage, res: ServerResponse, account: Account): Promise<void> {
  const [path = '', query] = (req.url ?? '').split('?');
  const action = req.method === 'POST' && path.startsWith('/') ? ACTIONS[path] : undefined;
  const asset = ASSETS.get(path);
  if (action) {
    await submit(req, res, account, (form) => action(form, account));
  } else if (asset) {
    send(res, 200, asset.type, asset.body);
  } else if (path !== '/') {
    send(res, 404, 'text/plain', 'The phone is at /.');
  } else if (wantsJson(req)) {
    sendJson(res, 200, snapshot(account));
  } else {
    send(
      res,
      200,
      'text/html',
      renderPage(snapshot(account), query === 'done' ? notices.get(account) : undefined),
    );
  }
}

async function submit(
  req: IncomingMessage,
  res: ServerResponse,
  account: Account,
  act: (form: Form) => Result,
): Promise<void> {
  const body = await readBody(req, MAX_FORM_BYTES);
  try {
    if (req.headers['sec-fetch-site'] === 'cross-site')
      throw new Error('Another site cannot use this phone.');
    if (body === undefined) throw new Error('That form is too large.');
    const result = act(Object.fromEntries(new URLSearchParams(body)));
    if (wantsJson(req)) {
      sendJson(res, 200, result);
    } else {
      notices.set(account, result.notice);
      res.writeHead(303, { Location: '/?done' }).end();
    }
  } catch (error) {
    const { message } = error as Error;
    if (wantsJson(req)) sendJson(res, 400, { error: message });
    else send(res, 400, 'text/html', renderPage(snapshot(account), message));
  }
}
