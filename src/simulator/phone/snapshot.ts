import type { BindingState, UserState } from '../directory-types';
import type { Account } from '../service/account';
import type { EntryView } from '../service/authenticator';
import { credentialTypeOf, hasCodes } from '../service/binding';
import type { User } from '../service/user';
import type { CredentialState, TokenKind } from '../credential-types';
import type { InboxMessage, RingingCall, SimulatedPush } from '../types';

export interface TokenView {
  id: string;
  kind: TokenKind;
  state: CredentialState;
  label: string | undefined;
  /** The users to whom the token is bound. */
  users: string[];
  code: string | undefined;
  nextCode: string | undefined;
}

export type CallView = Pick<RingingCall, 'transactionId' | 'to' | 'template' | 'params'>;

/** Like the real VIP Access app, the page does not show the number that the user must enter. */
export type PushView = Omit<SimulatedPush, 'number' | 'notification' | 'approve' | 'deny'> & {
  asksForNumber: boolean;
};

export interface CredentialView {
  id: string;
  /** VIP's name for the type, such as `STANDARD_OTP`. */
  type: string;
}

export interface BindingView extends CredentialView {
  name: string | undefined;
  state: BindingState;
  credentialState: CredentialState;
}

export interface UserView {
  id: string;
  state: UserState;
  hasTemporaryCode: boolean;
  bindings: BindingView[];
}

export interface Snapshot {
  tokens: TokenView[];
  authenticator: EntryView[];
  inbox: InboxMessage[];
  ringing: CallView[];
  pushes: PushView[];
  users: UserView[];
  /** The tokens and phones that are bound to no user. */
  unbound: CredentialView[];
}

/** Each of the page's lists shows at most this many entries, the latest. */
const SHOWN = 50;

const userView = ({ id, state, hasTemporaryCode, bindings }: User): UserView => ({
  id,
  state,
  hasTemporaryCode,
  bindings: bindings.map((binding) => ({
    id: binding.credentialId,
    type: binding.credentialType,
    name: binding.name,
    state: binding.state,
    credentialState: hasCodes(binding.credential) ? binding.credential.state : 'enabled',
  })),
});

/** What the phone shows. Read-only, so no reload moves a token's counter. */
export function snapshot(account: Account): Snapshot {
  const { tokens, authenticator, clock, inbox, ringing, pushes, directory, credentials } = account;
  const bound = new Set(
    directory.users.flatMap(({ bindings }) => bindings.map(({ credential }) => credential)),
  );
  return {
    tokens: [...tokens.values()].slice(-SHOWN).map((token) => {
      const { id, kind, state, label } = token;
      const [code, nextCode] = kind === 'signer' ? [] : token.peek();
      const users = directory.bindingsOf(token).map(({ user }) => user.id);
      return { id, kind, state, label, users, code, nextCode };
    }),
    authenticator: authenticator.show(clock.ms),
    inbox: inbox.slice(-SHOWN),
    ringing: ringing
      .slice(-SHOWN)
      .map(({ transactionId, to, template, params }) => ({ transactionId, to, template, params })),
    pushes: pushes.slice(-SHOWN).map(({ transactionId, credentialId, title, text, profile, number }) => ({
      transactionId,
      credentialId,
      title,
      text,
      profile,
      asksForNumber: number !== undefined,
    })),
    users: directory.users.slice(-SHOWN).map(userView),
    unbound: credentials
      .filter((credential) => !bound.has(credential))
      .slice(-SHOWN)
      .map((credential) => ({ id: credential.id, type: credentialTypeOf(credential) })),
  };
}
