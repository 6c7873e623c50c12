import { html, orElse, type Html } from './html';
import type { BindingView, CredentialView, Snapshot, UserView } from './snapshot';

const TYPES: Partial<Record<string, string>> = {
  STANDARD_OTP: 'Token',
  SMS_OTP: 'SMS',
  VOICE_OTP: 'Voice',
  SERVICE_OTP: 'Service',
};

const typeName = ({ type }: CredentialView): string => TYPES[type] ?? type;

/** A number can be both an SMS and a voice credential, so a form names the type too. */
const formValue = ({ id, type }: CredentialView): string => `${type}:${id}`;

/** Says why the user cannot use this credential, if the reason is the binding or the credential itself. */
function problem({ state, credentialState }: BindingView): Html | string {
  if (state !== 'enabled') return html`<span class="state">binding ${state}</span>`;
  return credentialState === 'enabled' ? '' : html`<span class="state">${credentialState}</span>`;
}

function bindingRow(binding: BindingView, user: Html): Html {
  return html`<form method="post" action="/unbind" class="row binding">
    ${user}
    <input type="hidden" name="credential" value="${formValue(binding)}" />
    <p>
      ${binding.id} <small>${typeName(binding)}${binding.name ? ` · ${binding.name}` : ''}</small>
      ${problem(binding)}
    </p>
    <button class="quiet" aria-label="Unbind ${binding.id}">Unbind</button>
  </form>`;
}

function userCard({ id, state, hasTemporaryCode, bindings }: UserView, unbound: CredentialView[]): Html {
  const user = html`<input type="hidden" name="user" value="${id}" />`;
  const setState = (to: string, text: string): Html =>
    html`<button class="quiet" name="state" value="${to}">${text}</button>`;
  return html`<article class="user">
    <header>
      <h3 dir="auto">${id}</h3>
      <span class="state ${state}">${state}</span>
    </header>
    ${bindings.length === 0 ? html`<p><small>No credentials.</small></p>` : ''}
    ${hasTemporaryCode ? html`<p><small>Has a temporary code.</small></p>` : ''}
    ${bindings.map((binding) => bindingRow(binding, user))}
    <form method="post" action="/bind" class="row">
      ${user}
      <label
        >Credential
        <select name="credential">
          <option value="">A new token</option>
          ${unbound.map((each) => html`<option value="${formValue(each)}">${each.id} (${typeName(each)})</option>`)}
        </select></label
      >
      <button>Bind</button>
    </form>
    <form method="post" action="/user-state" class="choices">
      ${user} ${state === 'locked' ? setState('active', 'Unlock') : ''}
      ${state === 'disabled' ? setState('active', 'Enable') : setState('disabled', 'Disable')}
      <button class="quiet" formaction="/temporary-code">Give a temporary code</button>
    </form>
  </article>`;
}

/** The part of the phone page that stands in for VIP Manager. */
export function usersSection({ users, unbound }: Snapshot): Html {
  const cards = users.map((user) => userCard(user, unbound));
  return html`<h2>Users at VIP</h2>
    <div id="users" data-live>${orElse(cards, 'No users in VIP’s directory.')}</div>
    <form method="post" action="/users" class="row">
      <label>User ID <input name="user" autocomplete="off" maxlength="128" required /></label>
      <button>New user</button>
    </form>`;
}
