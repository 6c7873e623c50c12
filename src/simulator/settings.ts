import { checkKeys, wholeNumber } from './arguments';
import type { Assumptions, SimulatorOptions } from './types';

export interface Settings extends Required<SimulatorOptions> {
  assume: Assumptions;
}

const OPTIONS = [
  'port',
  'phonePort',
  'lockAfter',
  'lookAhead',
  'syncWindow',
  'logSize',
  'numberChallenge',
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
};

export function withAssumptions(base: Assumptions, changes: Partial<Assumptions>): Assumptions {
  checkKeys('assume', changes, Object.keys(base));
  return { ...base, ...changes };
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
    assume: withAssumptions(DEFAULT_ASSUMPTIONS, options.assume ?? {}),
  };
}
