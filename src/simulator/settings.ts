import { checkKeys, oneOf, trueOrFalse, wholeNumber } from './arguments';
import type { AccountPolicy } from './directory-types';
import type { Assumptions, SimulatorOptions } from './types';

export interface Settings extends Required<SimulatorOptions> {
  assume: Assumptions;
}

const POLICY_OPTIONS = ['locks', 'unlockAfterMinutes', 'requirePin'];
const MAX_UNLOCK_MINUTES = 365 * 24 * 60;

const OPTIONS = [
  'port',
  'phonePort',
  'lockAfter',
  'lookAhead',
  'syncWindow',
  'logSize',
  'numberChallenge',
  ...POLICY_OPTIONS,
  'assume',
];

const DEFAULT_ASSUMPTIONS: Assumptions = {
  activateChecksEnabled: false,
  multipleSkipsUnusable: false,
  multipleTakesTemporary: false,
  timeCodesWorkOnce: false,
  registerRevives: false,
  secondarySiteSends: false,
  transactionCodesWorkOnce: false,
  pollChecksDigits: false,
  sentTemporaryIsReusable: false,
  pushHidesNumber: false,
  pushNumberIsBoolean: false,
  pushRefusesBadState: false,
  infoKnowsUnbound: false,
  approvalsShowOnce: false,
  informationHidesNew: false,
  signersNeedUsage: false,
  templatesNeedParams: false,
  temporaryCodeNamesToken: false,
  userCodeNeedsOwnSend: false,
  credentialCallsHeedUser: false,
  validateSparesUser: false,
  validateKnowsAuthenticatorApps: false,
  pinIsOptional: false,
};

export function withAssumptions(base: Assumptions, changes: Partial<Assumptions>): Assumptions {
  checkKeys('assume', changes, Object.keys(base));
  return { ...base, ...changes };
}

function readPolicy(policy: AccountPolicy): Required<AccountPolicy> {
  const minutes = policy.unlockAfterMinutes ?? Infinity;
  return {
    locks: oneOf('locks', policy.locks ?? 'credential', ['credential', 'user']),
    unlockAfterMinutes:
      minutes === Infinity ? minutes : wholeNumber('unlockAfterMinutes', minutes, 1, MAX_UNLOCK_MINUTES),
    requirePin: trueOrFalse('requirePin', policy.requirePin ?? false),
  };
}

export function withPolicy(base: Settings, changes: AccountPolicy): Settings {
  checkKeys('setAccountPolicy()', changes, POLICY_OPTIONS);
  return { ...base, ...readPolicy({ ...base, ...changes }) };
}

export function readSettings(options: SimulatorOptions): Settings {
  checkKeys('startSimulator()', options, OPTIONS);
  const lookAhead = wholeNumber('lookAhead', options.lookAhead ?? 10, 2, 64);
  return {
    port: wholeNumber('port', options.port ?? 0, 0, 65_535),
    phonePort: wholeNumber('phonePort', options.phonePort ?? 0, 0, 65_535),
    lockAfter: wholeNumber('lockAfter', options.lockAfter ?? 10, 2, 64),
    lookAhead,
    syncWindow: wholeNumber('syncWindow', options.syncWindow ?? 100, lookAhead, 1024),
    logSize: wholeNumber('logSize', options.logSize ?? 1000, 1, 1_000_000),
    numberChallenge: options.numberChallenge ?? true,
    ...readPolicy(options),
    assume: withAssumptions(DEFAULT_ASSUMPTIONS, options.assume ?? {}),
  };
}
