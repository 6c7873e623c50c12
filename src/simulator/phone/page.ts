import type { EntryView } from '../service/authenticator';
import type { InboxMessage } from '../types';
import { html, orElse, type Html } from './html';
import type { CallView, PushView, Snapshot, TokenView } from './snapshot';
import { usersSection } from './users-section';

const KINDS = { event: 'Event token', time: 'Time token', signer: 'Signer' };
const FAILURES = { denied: 'Deny', hung_up: 'Hang up', busy: 'Busy', no_answer: 'No answer' };

function tokenCard({ id, kind, state, label, users, code = '', nextCode = '' }: TokenView): Html {
  const owners = users.length > 0 ? ` of ${users.join(', ')}` : '';
  const controls =
    kind === 'signer'
      ? html`<form method="post" action="/sign" class="row">
          <input type="hidden" name="token" value="${id}" />
          <label>Challenge <input name="challenge" autocomplete="off" required /></label>
          <button>Sign</button>
        </form>`
      : html`<form method="post" action="/drift" class="row">
          <input type="hidden" name="token" value="${id}" />
          <p>
            <span class="code">${code}</span> <small>then <span class="next">${nextCode}</span></small>
          </p>
          <button class="quiet">Put out of step</button>
        </form>`;
  return html`<article id="token-${id}">
    <header>
      <h3>${id}</h3>
      <span class="state ${state}">${state}</span>
    </header>
    <small>${label ? `${label} · ` : ''}${KINDS[kind]}${owners}</small>
    ${controls}
  </article>`;
}

function entryCard({ id, name, issuer = '', code, nextCode }: EntryView): Html {
  return html`<article id="entry-${id}">
    <h3 dir="auto">${name}</h3>
    <small dir="auto">${issuer}</small>
    <form method="post" action="/remove-entry" class="row">
      <input type="hidden" name="entry" value="${id}" />
      <p>
        <span class="code">${code}</span> <small>then <span class="next">${nextCode}</span></small>
      </p>
      <button class="quiet" aria-label="Remove ${name}">Remove</button>
    </form>
  </article>`;
}

function messageCard({ to, channel, code, text, at }: InboxMessage): Html {
  return html`<article class="message">
    <header>
      <h3>${channel === 'sms' ? 'Text' : 'Voice message'} to +${to}</h3>
      <small>${at.toLocaleTimeString('en-GB')}</small>
    </header>
    <p class="bubble">${text}</p>
    <span class="code">${code}</span>
  </article>`;
}

function callCard({ transactionId, to, template, params }: CallView): Html {
  const call = html`<input type="hidden" name="call" value="${transactionId}" />`;
  return html`<article class="call" id="call-${transactionId}">
    <header>
      <h3>Calling +${to}</h3>
      <small>${template}</small>
    </header>
    <dl>
      ${Object.entries(params).map(
        ([name, value]) =>
          html`<dt>${name}</dt>
            <dd>${value}</dd>`,
      )}
    </dl>
    <form method="post" action="/answer" class="row">
      ${call}
      <label>Digits <input name="digits" inputmode="numeric" autocomplete="off" required /></label>
      <button>Answer</button>
    </form>
    <form method="post" action="/fail" class="choices">
      ${call}
      ${Object.entries(FAILURES).map(([how, text]) => html`<button class="quiet" name="how" value="${how}">${text}</button>`)}
    </form>
  </article>`;
}

function pushCard({ transactionId, credentialId, title, text, profile, asksForNumber }: PushView): Html {
  const push = html`<input type="hidden" name="push" value="${transactionId}" />`;
  const number = html`<label
    >Number <input name="number" inputmode="numeric" autocomplete="off" required
  /></label>`;
  return html`<article class="call" id="push-${transactionId}">
    <header>
      <h3 dir="auto">${title || 'Push'}</h3>
      <small>${profile ? `${profile} · ` : ''}${credentialId}</small>
    </header>
    <p class="bubble" dir="auto">${text}</p>
    <form method="post" action="/approve" class="row">
      ${push} ${asksForNumber ? number : ''}<button>Approve</button>
    </form>
    <form method="post" action="/deny" class="choices">${push}<button class="quiet">Deny</button></form>
  </article>`;
}

export function renderPage(shown: Snapshot, notice?: string): string {
  const { tokens, authenticator, inbox, ringing, pushes } = shown;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Phone · VIP simulator</title>
        <link rel="stylesheet" href="/phone.css" />
        <script src="/phone.js" defer></script>
      </head>
      <body>
        <header>
          <h1>Phone <small>VIP simulator</small></h1>
          <a href="/">Refresh</a>
        </header>
        <main>
          ${notice ? html`<p class="notice" role="status">${notice}</p>` : ''}
          <section>
            <h2>Tokens</h2>
            <div id="tokens" data-live>${orElse(tokens.map(tokenCard), 'No tokens yet.')}</div>
            <form method="post" action="/tokens" class="row">
              <label
                >Kind
                <select name="kind">
                  ${Object.entries(KINDS).map(([kind, text]) => html`<option value="${kind}">${text}</option>`)}
                </select></label
              >
              <button>New token</button>
            </form>
            ${usersSection(shown)}
          </section>
          <section>
            <h2>Pushes</h2>
            <div id="pushes" data-live>${orElse(pushes.map(pushCard), 'Nothing to approve.')}</div>
            <h2>Calls</h2>
            <div id="calls" data-live>${orElse(ringing.map(callCard), 'Nobody is calling.')}</div>
            <h2>Authenticator app</h2>
            <div id="authenticator" data-live>${orElse(authenticator.map(entryCard), 'No entries yet.')}</div>
            <form method="post" action="/authenticator" class="row">
              <label
                >URI or key
                <input
                  name="uri"
                  placeholder="otpauth://totp/…"
                  autocomplete="off"
                  spellcheck="false"
                  required
              /></label>
              <button>Add</button>
            </form>
            <h2>Inbox</h2>
            <div id="inbox" data-live>${orElse(inbox.toReversed().map(messageCard), 'No messages yet.')}</div>
          </section>
        </main>
      </body>
    </html>`.markup;
}
