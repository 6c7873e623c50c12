import type { NextFunction, Request, RequestHandler, Response, Router } from 'express';
import { ChallengeTokenCarrier } from '../../passport/carriers/challenge-token-carrier';
import type { VipInstance } from '../../passport/instance';
import { aFunction, aText, checkOptions, required } from '../../support/check-options';
import type { ConfirmOptions, DescribeRequest } from '../middleware/confirm';
import type { StepUpOptions } from '../middleware/step-up';
import { createRouter } from '../router';
import { apiConfirm } from './confirm';
import { identifyApiClient } from './identify';
import { apiLogin, guardOnLogin } from './login';
import { apiStepUp } from './step-up';

export interface ApiOptions<User = Express.User> {
  /**
   * Tells this API's challenge tokens from those of the instance's other APIs. Default: the order in which they were
   * made.
   */
  name?: string;
  /** Finds a user by what the option `userId` gave, as a string. Without a user, nobody is signed in. */
  loadUser: (id: string) => User | false | null | undefined | PromiseLike<User | false | null | undefined>;
  /** Answers the request that completes a login, usually with your own access token. It finds the user in `req.user`. */
  onLogin: (req: Request, res: Response, next: NextFunction) => unknown;
  /**
   * Your own middleware that checks your access token, and sets `req.user`. With it, a signed-in client needs no
   * challenge token to list its factors and activity, and is given one for a change.
   */
  authenticate?: (req: Request, res: Response, next: NextFunction) => unknown;
}

/** What `vip.api` gives. */
export interface VipApi {
  /** Goes behind a first factor with `session: false`. It answers with a challenge token, or runs `onLogin`. */
  login: RequestHandler;
  /** The routes of `vip.router`, in JSON, for the challenge token in the header `X-VIP-Challenge`. Mount it on any path. */
  router: Router;
  /**
   * Goes behind your own authentication. It asks for a second factor, unless the request's challenge token has passed
   * one.
   */
  stepUp: (options?: StepUpOptions) => RequestHandler;
  /**
   * Goes behind your own authentication. It lets a request through once, after the user has approved its details. The
   * client carries the confirmation in the header `X-VIP-Confirmation`.
   */
  confirm: (describe: DescribeRequest, options?: ConfirmOptions) => RequestHandler;
}

/** `takenNames` has the names of the instance's APIs so far, and gets this one's. */
export function createApi<User>(
  parent: VipInstance,
  takenNames: Set<string>,
  options: ApiOptions<User> | undefined,
): VipApi {
  checkOptions('vip.api', options ?? {}, {
    name: aText,
    loadUser: required(aFunction),
    onLogin: required(aFunction),
    authenticate: aFunction,
  });
  const { name = `#${takenNames.size + 1}`, loadUser, onLogin, authenticate } = options as ApiOptions<User>;
  if (takenNames.has(name)) {
    throw new TypeError(
      `vip.api: this instance has an API with the name "${name}" already, and they would take each other's tokens. Give each its own name.`,
    );
  }
  takenNames.add(name);

  const carrier = new ChallengeTokenCarrier(() => instance, name, loadUser);
  // With an empty `base`, a `location` is a path inside the router, wherever that is mounted.
  const instance: VipInstance = {
    ...parent,
    carrier,
    isApi: true,
    base: '',
    onLogin: guardOnLogin(onLogin, carrier),
  };
  return {
    login: apiLogin(instance, carrier),
    router: createRouter(instance, identifyApiClient(carrier, authenticate)),
    stepUp: (stepUpOptions) => apiStepUp(instance, carrier, stepUpOptions),
    confirm: (describe, confirmOptions) => apiConfirm(instance, carrier, describe, confirmOptions),
  };
}
