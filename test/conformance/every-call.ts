import type { VipClient } from '../../src/client';
import type { Simulator } from '../../src/simulator';
import { DAY, NUMBER } from '../simulator/raw-client';

/** Sets the simulator up for one call that succeeds. Gives its required arguments, then its optional ones. */
type Case = (sim: Simulator, client: VipClient) => object[] | Promise<object[]>;

const PHONE_TYPES = ['sms', 'voice', 'service'] as const;
const TYPES = ['token', ...PHONE_TYPES] as const;
const REASONS = [
  'Unspecified',
  'Stolen',
  'Lost',
  'Canceled',
  'Returned',
  'TemporarilyUnavailable',
  'Expired',
  'DeactivatedAsPerUnusedPolicy',
];
const IDS = { sms: NUMBER, voice: `${NUMBER}x,12#`, service: 'user7' };
const AWKWARD = `<![CDATA[ & "5 €" ]]> </Message>`;
const DELIVERY = {
  message: `${AWKWARD} _OTP_`,
  smsFrom: '46847',
  voice: { account: AWKWARD, language: 'en-US' },
};

const tomorrow = () => new Date(Date.now() + DAY);
const token = (sim: Simulator, options = {}) => sim.addToken({ state: 'enabled', ...options });

function credential(sim: Simulator, type: (typeof TYPES)[number], state: any = 'enabled') {
  const added = type === 'token' ? token(sim, { state }) : sim.addPhone({ number: IDS[type], type, state });
  return { id: added.id, type };
}

async function sentCode(sim: Simulator, sending: Promise<{ code?: string }>) {
  return (await sending).code ?? sim.inbox.at(-1)!.code;
}

async function withTemporaryCode(sim: Simulator, client: VipClient, type: (typeof TYPES)[number]) {
  const holder = { credential: credential(sim, type) };
  return { holder, code: (await client.generateTemporaryPassword(holder)).password };
}

const stateChange = (state: string, optional = {}): Case[] =>
  TYPES.map((type) => (sim) => [{ credential: credential(sim, type, state) }, optional]);

const withReasons = (): Case[] => [
  ...stateChange('enabled', { reason: 'Lost' }),
  ...REASONS.map((reason): Case => (sim) => [{ credential: token(sim).id, reason }]),
];

const CASES: Record<string, Case[]> = {
  getServerTime: [() => [{}]],
  validate: [
    ...['event', 'time'].map((kind): Case => (sim) => {
      const stolen = token(sim, { kind });
      stolen.reportElsewhere({ state: 'disabled', reason: 'Stolen' });
      return [{ credential: stolen.id, code: stolen.code() }];
    }),
    ...PHONE_TYPES.map((type): Case => async (sim, client) => {
      const phone = { credential: credential(sim, type) };
      return [{ ...phone, code: await sentCode(sim, client.sendOtp(phone)) }];
    }),
    async (sim, client) => {
      const { holder, code } = await withTemporaryCode(sim, client, 'token');
      return [{ ...holder, code }];
    },
  ],
  validateMultiple: [
    (sim) => {
      const tokens = Array.from({ length: 5 }, () => token(sim));
      return [{ credentials: tokens.map(({ id }) => id), code: tokens[4].code() }];
    },
    async (sim, client) => {
      const phone = credential(sim, 'sms');
      return [
        {
          credentials: [token(sim).id, phone],
          code: await sentCode(sim, client.sendOtp({ credential: phone })),
        },
      ];
    },
  ],
  validateCR: [
    ['QN06', '012345', 1],
    ['QN08', '01234567', 2],
    ['QH40', 'aB'.repeat(20), 5],
  ].map(([challengeFormat, challenge, length]: any) => (sim) => {
    const signers = Array.from({ length }, () => token(sim, { kind: 'signer', challengeFormat }));
    signers[0].reportElsewhere({ state: 'inactive', reason: 'Lost' });
    return [
      { credentials: signers.map(({ id }) => id), challenge, response: signers[0].sign(challenge) },
      { checkOnly: true, signing: true },
    ];
  }),
  synchronize: [
    (sim) => {
      const drifted = token(sim);
      return [{ credential: drifted.id, code: drifted.code(), nextCode: drifted.code() }];
    },
  ],
  checkOtp: [
    (sim) => {
      const locked = token(sim, { state: 'locked' });
      return [
        { credential: locked.id, code: locked.code() },
        { nextCode: locked.code(), acceptTemporaryPassword: true },
      ];
    },
  ],
  register: PHONE_TYPES.map((type) => () => [
    { credential: { id: IDS[type], type } },
    { deliver: false, ...DELIVERY },
  ]),
  sendOtp: [
    ...PHONE_TYPES.map((type): Case => (sim) => [{ credential: credential(sim, type) }, DELIVERY]),
    ...[{}, { account: 'bank' }, { language: 'de' }].map((voice): Case => (sim) => [
      { credential: credential(sim, 'voice'), voice },
    ]),
  ],
  activateToken: [
    (sim) => [{ credential: sim.addToken().id }],
    (sim) => {
      const fresh = sim.addToken();
      return [{ credential: fresh.id, code: fresh.code() }, { nextCode: fresh.code() }];
    },
    ...PHONE_TYPES.map((type): Case => async (sim, client) => {
      const phone = { credential: { id: IDS[type], type } };
      return [{ ...phone, code: await sentCode(sim, client.register(phone)) }];
    }),
  ],
  deactivateToken: withReasons(),
  disableToken: withReasons(),
  enableToken: stateChange('disabled'),
  unlockToken: stateChange('locked'),
  getTokenInformation: [
    ...['new', 'enabled', 'disabled', 'locked', 'inactive'].flatMap((state) => stateChange(state)),
    ...[{ kind: 'time' }, { kind: 'signer' }, { kind: 'signer', challengeFormat: 'QH40' }].map(
      (options): Case =>
        (sim) => [{ credential: token(sim, options).id }],
    ),
    async (sim, client) => {
      const { holder } = await withTemporaryCode(sim, client, 'token');
      await client.disableToken({ ...holder, reason: 'Lost' });
      for (const state of ['enabled', 'disabled', 'locked', 'inactive'] as const) {
        for (const reason of REASONS as any)
          sim.token(holder.credential.id).reportElsewhere({ state, reason, misses: 1 });
      }
      return [holder];
    },
  ],
  setTemporaryPassword: TYPES.flatMap((type) =>
    ['012345', ''].map((password): Case => (sim) => [
      { credential: credential(sim, type), password },
      { expiresAt: tomorrow(), oneTimeUse: true },
    ]),
  ),
  generateTemporaryPassword: TYPES.map((type) => (sim) => [
    { credential: credential(sim, type) },
    { expiresAt: tomorrow(), oneTimeUse: false },
  ]),
  sendTemporaryPassword: [
    { to: { id: IDS.sms, type: 'sms' }, gateway: { id: 'bank', password: 'secret' } },
    { to: { id: IDS.voice, type: 'voice' } },
  ].map((destination) => (sim) => [
    { credential: token(sim).id, ...destination },
    { expiresAt: tomorrow(), ...DELIVERY },
  ]),
  setTemporaryPwdExpiration: TYPES.map((type) => async (sim, client) => [
    { ...(await withTemporaryCode(sim, client, type)).holder, expiresAt: tomorrow() },
  ]),
  getTemporaryPwdExpiration: TYPES.map((type) => async (sim, client) => [
    (await withTemporaryCode(sim, client, type)).holder,
  ]),
  submitTxnVerification: [
    {},
    { [AWKWARD]: AWKWARD },
    Object.fromEntries(Array.from({ length: 16 }, (_, n) => [`p${n}`, n])),
  ].map((params) => () => [
    { phone: IDS.voice, template: 'Payment' },
    { code: '0123', language: 'en-us', params },
  ]),
  pollTxnVerification: [
    async (sim, client) => {
      const { transactionId } = await client.submitTxnVerification({ phone: NUMBER, template: 'Payment' });
      sim.ringing[0].answer();
      return [{ transactionId }];
    },
  ],
  deliverTxnOtp: (['sms', 'voice'] as const).map((type) => () => [
    { to: { id: IDS[type], type } },
    { code: '0123456789', ...DELIVERY },
  ]),
  verifyTxnOtp: [
    async (sim, client) => {
      const { transactionId } = await client.deliverTxnOtp({ to: { id: NUMBER, type: 'sms' } });
      return [{ transactionId, code: sim.inbox[0].code }];
    },
  ],
};

/** Calls each method for each type of credential, with each combination of its optional arguments. */
export async function makeEveryCall(sim: Simulator, client: VipClient) {
  const calls = [];
  for (const [method, cases] of Object.entries(CASES)) {
    for (const prepare of cases) {
      for (let chosen = 0, combinations = 1; chosen < combinations; chosen++) {
        sim.reset();
        const [required, optional] = await prepare(sim, client);
        const extras = Object.entries({ ...optional, authorizerAccountId: 'child42' });
        combinations = 2 ** extras.length;
        const picked = Object.fromEntries(extras.filter((_, bit) => chosen & (1 << bit)));
        // A refusal is judged from the log, where the request can be seen beside it.
        await (client as any)[method]({ ...required, ...picked }).catch((error: any) => {
          if (error.outcome !== 'refused') throw error;
        });
        calls.push(sim.calls.at(-1)!);
      }
    }
  }
  return calls;
}
