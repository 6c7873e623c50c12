import type { Request } from 'express';
import { withCheck, type LoginDecision } from '../../flow/access/proof';
import { findInstance } from '../request-state';
import {
  abandonSession,
  hasSession,
  readState,
  saveSession,
  skipNeedlessSaves,
  updateState,
} from './express-session';
import { keepBrowsersCookie } from './late-replies';
import { clearSessionLogin } from './sign-in';
import type { PageState, SessionState } from './state';

/** What the routes do with a browser's session. A client of `vip.api` has no session. */
export class BrowserSession {
  constructor(private readonly req: Request) {}

  /** Our part of the session. Gives `undefined` if there is none, or the app has destroyed the session. */
  read(): Readonly<SessionState> | undefined {
    return findInstance(this.req) && hasSession(this.req) ? readState(this.req) : undefined;
  }

  update(changes: PageState): void {
    updateState(this.req, changes);
  }

  /** With `isFinal`, express-session does not write the session again before the reply goes out. */
  async save({ isFinal = false } = {}): Promise<void> {
    await saveSession(this.req);
    if (isFinal) skipNeedlessSaves(this.req);
  }

  /** Keeps this request's copy of the session from being saved. */
  abandon(): void {
    abandonSession(this.req);
  }

  /** For a request that can overlap a login or a step-up. See late-replies.ts. */
  keepCookie(): void {
    keepBrowsersCookie(this.req);
  }

  /** Records a check that a signed-in user passed outside a challenge. */
  noteCheck(decision: LoginDecision): void {
    const proof = this.read()?.proof;
    if (proof) updateState(this.req, { proof: withCheck(proof, decision) });
  }

  signOut(): void {
    clearSessionLogin(this.req);
  }
}
