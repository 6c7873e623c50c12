import type { Request, RequestHandler, Router } from 'express';
import type { ApiOptions, VipApi } from './express/api';
import type { HelpDeskOptions } from './express/help-desk';
import type { ConfirmOptions, DescribeRequest } from './express/middleware/confirm';
import type { StepUpOptions } from './express/middleware/step-up';
import type { Health } from './flow/admin/health';
import type { Admin } from './flow/admin/public-types';
import type { VipConfirmation } from './flow/confirm/open-or-spend-approval';
import type { EventName, VipEvent, VipEventMap } from './flow/core/events';
import type { VipLogInOptions, VipLogInResult } from './passport/hooks/log-in-without-reply';
import type { CompletedLogin } from './passport/on-login';

/** What `createVip` gives. Its functions need no `this`, so they can be destructured. */
export interface Vip<User = Express.User> {
  /** Makes every login of this Passport instance wait for a second factor, and registers `strategy` as `'vip'`. */
  protect: (passport: object) => void;
  /** Mount it at `routerUrl`, right after `passport.session()`. */
  router: Router;
  /** For APIs without sessions: `passport.authenticate('vip', { session: false })`, after the first factor. */
  strategy: { name: string; authenticate(req: Request): void };
  /** Logs in and sends nothing, for an app that writes its own reply or awaits its logins. */
  logIn: (req: Request, user: User, options?: VipLogInOptions) => Promise<VipLogInResult>;
  /** Middleware that asks for a second factor again, unless the user passed one recently. */
  stepUp: (options?: StepUpOptions) => RequestHandler;
  /** Middleware that lets a request through once, after the user has approved its details. */
  confirm: (describe: DescribeRequest, options?: ConfirmOptions) => RequestHandler;
  /** Logins and step-ups for clients without cookies, such as mobile apps. */
  api: (options: ApiOptions<User>) => VipApi;
  admin: Admin;
  /** Help desk pages built on `admin`, for the users whom `authorize` lets in. Mount them on a path of their own. */
  helpDesk: (options: HelpDeskOptions) => Router;
  /** Adds a listener for one kind of event, or with `'event'` for all. Gives a function that removes it. */
  on: <Name extends EventName | 'event'>(
    name: Name,
    listener: (event: Name extends EventName ? VipEventMap[Name] : VipEvent) => unknown,
  ) => () => void;
  /** Checks VIP and both stores. It never rejects. */
  health: () => Promise<Health>;
}

/** `skip` asks for no second factor. `checked` says that the app has just checked one. */
interface SecondFactorOptions {
  secondFactor: 'skip' | 'checked';
  keepSessionInfo?: boolean;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- how Express's types are extended
  namespace Express {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the app fills it in
    interface User {}

    interface Request {
      /** Set for `onLogin`. */
      vip?: CompletedLogin;
      /** Set for the handler behind `vip.confirm`. */
      vipConfirmation?: VipConfirmation;

      logIn(user: User, options: SecondFactorOptions, done: (error: unknown) => void): void;
      login(user: User, options: SecondFactorOptions, done: (error: unknown) => void): void;
    }
  }
}

declare module 'passport' {
  interface AuthenticateOptions {
    /** `skip` asks for no second factor. `checked` says that the app has just checked one. */
    secondFactor?: 'skip' | 'checked';
  }

  interface LogInOptions {
    /** `skip` asks for no second factor. `checked` says that the app has just checked one. */
    secondFactor?: 'skip' | 'checked';
  }
}
