import type { Account } from '../service/account';
import type { CredentialState, InboxMessage, RingingCall, SimulatedPush, TokenKind } from '../types';

export interface TokenView {
  id: string;
  kind: TokenKind;
  state: CredentialState;
  label: string | undefined;
  code: string | undefined;
  nextCode: string | undefined;
}

export type CallView = Pick<RingingCall, 'transactionId' | 'to' | 'template' | 'params'>;

/** Like the real VIP Access app, the page does not show the number that the user must enter. */
export type PushView = Omit<SimulatedPush, 'number' | 'notification' | 'approve' | 'deny'> & {
  asksForNumber: boolean;
};

export interface Snapshot {
  tokens: TokenView[];
  inbox: InboxMessage[];
  ringing: CallView[];
  pushes: PushView[];
}

/** Each of the page's lists shows at most this many entries, the latest. */
const SHOWN = 50;

/** What the phone shows. Read-only, so no reload moves a token's counter. */
export function snapshot({ tokens, inbox, ringing, pushes }: Account): Snapshot {
  return {
    tokens: [...tokens.values()].slice(-SHOWN).map((token) => {
      const { id, kind, state, label } = token;
      const [code, nextCode] = kind === 'signer' ? [] : token.peek();
      return { id, kind, state, label, code, nextCode };
    }),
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
  };
}
