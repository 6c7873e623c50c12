import type { Request, RequestHandler } from 'express';
import { presentTransaction, type PresentedRequest } from '../../flow/confirm/open-or-spend-approval';
import { APPROVING_METHODS, optionNeededBy, type ConfirmMethod } from '../../flow/core/methods';
import { refuse, type Outcome } from '../../flow/core/refusal';
import type { VipInstance } from '../../passport/instance';
import { needingSession } from '../../passport/set-up-checks/guards';
import {
  aFunction,
  aListOf,
  anObjectOf,
  aTextLike,
  checkOptions,
  oneOf,
  required,
} from '../../support/check-options';
import { digest } from '../../support/secrets';
import { wantsJson } from '../http/context';
import { DuplicateRequests } from '../http/duplicate-requests';
import { convertLaterRedirect } from '../http/front-ends';
import { handLinkToBrowser } from '../http/page-loads';
import { guard } from '../http/routing';
import { bindRequest, type Replay } from './bound-request';

/** What the user is asked to approve, such as `{ Amount: '500 EUR' }`. The names are shown too. */
export type ConfirmDetails = Record<string, string | number>;

export type DescribeRequest = (req: Request) => ConfirmDetails | Promise<ConfirmDetails>;

export interface ConfirmOptions {
  /** The methods to offer, in this order. Default: all, and `call` only with `voice`. */
  methods?: readonly ConfirmMethod[];
  /** Turns on the method `call`. */
  voice?: {
    /** The name of one of your account's voice templates. */
    template: string;
    /** The values that the template reads out. */
    params?: (req: Request) => ConfirmDetails | Promise<ConfirmDetails>;
    language?: string;
  };
}

const defaultMethods = ({ voice }: ConfirmOptions): ConfirmMethod[] =>
  APPROVING_METHODS.filter((method) => method !== 'call' || voice);

const OPTIONS = {
  methods: aListOf(oneOf(APPROVING_METHODS), { atLeastOne: true }),
  voice: anObjectOf({
    template: required(aTextLike(/^.{4,25}$/u, "a template's name, of 4 to 25 characters")),
    params: aFunction,
    language: aTextLike(/^[a-z-]{2,10}$/i, "a language such as 'en-us'"),
  }),
};

/** Gives `undefined` if a value is no text or number: then the page would not show what the handler reads. */
function asTexts(
  { services }: VipInstance,
  caller: string,
  values: unknown,
): Record<string, string> | undefined {
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new TypeError(
      `The functions given to ${caller} must return an object, such as { Amount: '500 EUR' }.`,
    );
  }
  const entries: [string, unknown][] = Object.entries(values);
  const unfit = entries.find(([, value]) => typeof value !== 'string' && !Number.isFinite(value));
  if (unfit) {
    services.events.warnOnce(
      `${caller} refused a request whose detail "${unfit[0]}" is not a string or a number.`,
      'detail',
    );
    return undefined;
  }
  // Marks that turn the text's direction could make one amount read as another.
  return Object.fromEntries(
    entries.map(([name, value]) => [name, String(value).replace(/\p{Bidi_Control}/gu, '')]),
  );
}

/** What the user is asked to approve for one request, and by which methods. */
type TransactionOf = (
  req: Request,
) => Promise<Outcome<{ transaction: Pick<PresentedRequest, 'details' | 'methods' | 'call' | 'wordSms'> }>>;

/** Checks a guard's options, and has its list protect users' factors from now on. `caller` is named in errors. */
export function registerConfirm(
  instance: VipInstance,
  caller: string,
  describe: DescribeRequest,
  options: ConfirmOptions,
): TransactionOf {
  if (typeof describe !== 'function') {
    throw new TypeError(
      `${caller} takes a function that gives the details: ${caller}((req) => ({ Amount: '…' })).`,
    );
  }
  checkOptions(caller, options, OPTIONS);
  const { voice, methods = defaultMethods(options) } = options;
  if (methods.includes('call') && !voice) {
    throw new TypeError(`${caller}: the method 'call' needs the option voice: { template, params }.`);
  }

  for (const method of options.methods ?? []) {
    const option = optionNeededBy(method);
    // A list has always been allowed to name passkeys while they are off. They are then not offered.
    if (option && option !== 'passkeys' && !instance.services.settings[option])
      throw new TypeError(`${caller}: the method '${method}' needs the option ${option} of createVip.`);
  }
  instance.services.lists.addGuard(options.methods);

  return async (req) => {
    const details = asTexts(instance, caller, await describe(req));
    const params = asTexts(instance, caller, (await voice?.params?.(req)) ?? {});
    if (!details || !params) return refuse('malformed_request');
    return {
      ok: true,
      transaction: {
        details,
        methods: [...new Set(methods)],
        call: voice && { template: voice.template, language: voice.language, params },
        wordSms: (values) => instance.languageOf(req).t('sms.confirm', values),
      },
    };
  };
}

/** The id of the confirmation whose page a request comes from. */
const resendingPage = ({ from }: Replay): string | undefined =>
  /\/confirm\/([\w-]{44})(?:\?|$)/.exec(from?.url ?? '')?.[1];

export function confirm(
  instance: VipInstance,
  describe: DescribeRequest,
  options: ConfirmOptions = {},
): RequestHandler {
  const transactionOf = registerConfirm(instance, 'vip.confirm', describe, options);
  const duplicates = new DuplicateRequests();

  const confirming = guard(instance, async (http, context) => {
    const { req } = http;
    if (handLinkToBrowser(http)) return 'answered';
    const bound = bindRequest(instance, req);
    if (!bound.ok) return bound;
    const resentBy = resendingPage(bound.replay);
    // A double click on that page's button gets the handler's one reply.
    const key = digest(instance.carrier.secret(req), bound.request);
    if (resentBy && !wantsJson(http) && (await duplicates.replayIfDuplicate(http, key))) return 'answered';

    const described = await transactionOf(req);
    if (!described.ok) return described;
    const outcome = await presentTransaction(context, {
      ...described.transaction,
      request: bound.request,
      replay: resentBy ? { ...bound.replay, from: undefined } : bound.replay,
      resentBy,
    });
    if (!outcome.ok) return outcome;
    if ('confirmationId' in outcome) {
      const { confirmationId } = outcome;
      const location = `${instance.base}/confirm/${confirmationId}`;
      return { ...refuse('confirmation_required'), confirmationId, location };
    }
    // The page's script must learn where the handler redirects to without loading that page, which would use up its
    // flash messages.
    if (resentBy) convertLaterRedirect(req, http.res);
    req.vipConfirmation = outcome.approved;
    return true;
  });
  return needingSession(instance, 'vip.confirm', confirming);
}
