const VOICE_STATUSES = {
  '0000': 'success',
  '1010': 'gateway_overloaded',
  '1020': 'gateway_error',
  '2140': 'invalid_parameters',
  '2142': 'invalid_application',
  '2510': 'invalid_xml',
  '2520': 'invalid_password',
  '2540': 'invalid_transaction',
  '3101': 'invalid_country_code',
  '3102': 'invalid_area_code',
  '3103': 'invalid_exchange',
  '3104': 'invalid_number',
  '3110': 'unassigned_number',
  '3111': 'blocked_number',
  '3120': 'network_congested',
  '3130': 'network_problem',
  '3150': 'information_tone',
  '3210': 'busy',
  '3220': 'fax',
  '3230': 'no_answer',
  '3320': 'hung_up',
  '3325': 'phone_malfunction',
  '3340': 'not_confirmed',
  '3350': 'denied',
  '3360': 'call_not_expected',
  '3420': 'wrong_digits',
  '7000': 'in_progress',
} as const;

/** What the voice gateway says became of a call. */
export type VoiceStatus = (typeof VOICE_STATUSES)[keyof typeof VOICE_STATUSES];

/**
 * Goes by the number in brackets that ends the gateway's detail, since its words may change.
 * @internal
 */
export function voiceStatusOf(detail: string | undefined): VoiceStatus | undefined {
  const number = /\((\d{4})\)\W*$/.exec(detail ?? '')?.[1];
  const statuses: Partial<Record<string, VoiceStatus>> = VOICE_STATUSES;
  return number === undefined ? undefined : statuses[number];
}
