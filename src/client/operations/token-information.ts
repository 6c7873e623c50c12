import { invalidReply, required, type Element } from '../../soap/element';
import type { CredentialType, StateReason } from '../arguments';
import type {
  ChallengeResponseFormat,
  CredentialState,
  NetworkIntelligence,
  TokenInformation,
} from '../results';
import { readCategory, TYPE_ATTRIBUTES } from './common';

const STATES: CredentialState[] = ['new', 'enabled', 'disabled', 'locked', 'inactive'];
const TYPES: CredentialType[] = ['sms', 'voice', 'service'];

export const stateOf = (status: string | undefined): CredentialState =>
  STATES.find((state) => state === status?.toLowerCase()) ?? 'unknown';

function readNetworkIntelligence(network: Element): NetworkIntelligence {
  return {
    numberOfParties: network.integer('NumberOfParties') ?? 0,
    globalFailureCount: network.integer('GlobalFailureCount') ?? 0,
    tokenStates: network.children('TokenState').map((entry) => ({
      state: stateOf(entry.attribute('type')),
      total: entry.integer('Total') ?? 0,
      reasons: Object.fromEntries(
        entry
          .children('Reason')
          .map((reason) => [reason.attribute('type') ?? 'Unspecified', Number(reason.value) || 0]),
      ),
    })),
  };
}

function readFormat(format: Element): ChallengeResponseFormat {
  const challengeFormat = format.text('ChallengeFormat')?.toUpperCase();
  if (challengeFormat !== 'NUMERIC' && challengeFormat !== 'HEX') {
    throw invalidReply('its ChallengeFormat cannot be read');
  }
  return {
    challengeFormat,
    challengeLength: required(format.integer('ChallengeLength'), 'ChallengeLength'),
    responseLength: required(format.integer('ResponseLength'), 'ResponseLength'),
  };
}

export function readTokenInformation(reply: Element): Omit<TokenInformation, 'requestId'> {
  const token = required(reply.child('TokenInformation'), 'TokenInformation');
  const id = token.child('TokenId');
  const network = reply.child('NetworkIntelligence');
  const format = reply.child('ChallengeResponseFormat');
  return {
    credentialId: required(id?.value, 'TokenId'),
    type: TYPES.find((type) => TYPE_ATTRIBUTES[type] === id?.attribute('type')) ?? 'token',
    state: stateOf(required(token.text('TokenStatus'), 'TokenStatus')),
    tokenKind: token.text('TokenKind'),
    adapter: token.text('Adapter'),
    expiresAt: token.date('ExpirationDate'),
    tempPasswordExpirationDate: token.date('TempPasswordExpirationDate'),
    tempPasswordOneTimeUse: token.boolean('TempPasswordOneTimeUse'),
    lastUpdate: token.date('LastUpdate'),
    serverOtpExpires: token.integer('ServerOTPExpires'),
    tokenGroupId: token.text('TokenGroupId'),
    owner: token.boolean('Owner'),
    reportedReason: token.text('ReportedReason') as StateReason | undefined,
    networkIntelligence: network && readNetworkIntelligence(network),
    challengeResponseFormat: format && readFormat(format),
    category: readCategory(reply),
  };
}
