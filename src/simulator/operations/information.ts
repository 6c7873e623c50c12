import { Refusal } from '../refusal';
import type { Phone } from '../service/phone';
import { Token } from '../service/token';
import type { NetworkReport } from '../credential-types';
import { element } from '../wire/xml';
import type { Operation } from './operation';

/** The ids for event tokens, SMS, voice and service credentials are from the vendor's guide. We made up the others. */
const CATEGORIES = {
  event: { id: 69, form: 'MOBILE', moving: 'EVENT', by: 'SOFTWARE', adapter: 'OATH_EVENT_BASIC' },
  time: { id: 70, form: 'MOBILE', moving: 'TIME', by: 'SOFTWARE', adapter: 'OATH_TIME' },
  signer: { id: 71, form: 'KEYFOB', moving: 'EVENT', by: 'HARDWARE', adapter: 'OCRA' },
  temporary: { id: 72, form: 'TMPPWD', moving: 'NONE', by: 'SERVER' },
  sms: { id: 73, form: 'SMS', moving: 'EVENT', by: 'SERVER', adapter: 'SMS_OTP' },
  voice: { id: 74, form: 'VOICE', moving: 'EVENT', by: 'SERVER', adapter: 'VOICE_OTP' },
  service: { id: 75, form: 'SERVICE', moving: 'EVENT', by: 'SERVER', adapter: 'SERVER_OTP' },
};

const TYPE_ATTRIBUTES = { sms: 'SMS', voice: 'Voice', service: 'Service' };
const UNSIGNED_SHORT_MAX = 65_535;

const categoryOf = (credential: Token | Phone): Token['kind'] | Phone['type'] =>
  credential instanceof Token ? credential.kind : credential.type;

const DEVICES = {
  phone: { form: 'MOBILE', by: 'SOFTWARE' },
  desktop: { form: 'DESKTOP', by: 'SOFTWARE' },
  keyfob: { form: 'KEYFOB', by: 'HARDWARE' },
  authenticator: { form: 'MOBILE', by: 'SOFTWARE' },
};

const traitsOf = (credential: Token | Phone): (typeof CATEGORIES)['event'] => ({
  ...CATEGORIES[categoryOf(credential)],
  ...(credential instanceof Token && DEVICES[credential.device]),
});

export function categoryDetails(source: Token | Phone | 'temporary', name = 'TokenCategoryDetails'): string {
  const { id, form, moving, by } = source === 'temporary' ? CATEGORIES.temporary : traitsOf(source);
  return element(name, [
    element('CategoryId', id),
    element('FormFactor', form),
    element('MovingFactor', moving),
    element('OtpGeneratedBy', by),
  ]);
}

export function credentialElement(name: string, credential: Token | Phone): string {
  return element(name, credential.id, {
    type: credential instanceof Token ? undefined : TYPE_ATTRIBUTES[credential.type],
  });
}

/** Both services describe a credential with these elements, under different names. */
export function tokenInformation(name: string, credential: Token | Phone): string {
  const { adapter, by } = traitsOf(credential);
  const { temporary } = credential;
  return element(name, [
    credentialElement('TokenId', credential),
    element('TokenKind', by === 'HARDWARE' ? 'HARDWARE' : 'SOFTWARE'),
    element('Adapter', adapter),
    element('TokenStatus', credential.state.toUpperCase()),
    element('ExpirationDate', new Date(credential.expiresAt)),
    element('TempPasswordExpirationDate', temporary && new Date(temporary.expiresAt)),
    element('TempPasswordOneTimeUse', temporary?.isOneTime),
    element('LastUpdate', new Date(credential.updatedAt)),
    element('Owner', true),
    element('ReportedReason', credential.reason),
  ]);
}

export const getTokenInformation: Operation = (request, account) => {
  const credential = account.credential(request.address());
  if (credential.state === 'new' && account.settings.assume.informationHidesNew) throw new Refusal('4e03');
  return [
    tokenInformation('TokenInformation', credential),
    networkIntelligence(credential),
    credential instanceof Token && credential.kind === 'signer' ? challengeFormat(credential) : '',
    categoryDetails(credential),
  ];
};

function challengeFormat({ challengeFormat: format }: Token): string {
  return element('ChallengeResponseFormat', [
    element('ChallengeFormat', format.startsWith('QN') ? 'NUMERIC' : 'HEX'),
    element('ChallengeLength', Number(format.slice(2))),
    element('ResponseLength', 6),
  ]);
}

function networkIntelligence(credential: Token | Phone): string {
  const { state, reason, misses, reports } = credential;
  // The vendor's samples show no Network Intelligence for a phone.
  if (!(credential instanceof Token) && reports.length === 0) return '';
  const parties: NetworkReport[] = state === 'new' ? reports : [{ state, reason, misses }, ...reports];
  const failures = parties.reduce((sum, party) => sum + (party.misses ?? 0), 0);
  const states = [...new Set(parties.map((party) => party.state))];
  return element('NetworkIntelligence', [
    element('NumberOfParties', parties.length),
    ...states.map((each) => tokenState(each, parties)),
    element('GlobalFailureCount', Math.min(failures, UNSIGNED_SHORT_MAX)),
  ]);
}

function tokenState(state: string, everyParty: NetworkReport[]): string {
  const parties = everyParty.filter((party) => party.state === state);
  const reasons = parties.flatMap(({ reason }) => reason ?? []);
  const counts = [...new Set(reasons)].map((type) =>
    element('Reason', reasons.filter((reason) => reason === type).length, { type }),
  );
  return element('TokenState', [element('Total', parties.length), ...counts], { type: state.toUpperCase() });
}
