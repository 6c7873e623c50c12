/** The wording is ours, not VIP's: a client must go by the code. */
const STATUS_MESSAGES = {
  '0000': 'Success',
  '4804': 'A code has six digits',
  '4845': 'A value in the request is not acceptable',
  '4879': 'Out of service for now',
  '4923': 'The token has drifted: send the next code too',
  '4951': 'There is no temporary code whose expiry could change',
  '4952': 'A temporary code has six digits',
  '4953': 'The expiry must fall within the next seven days',
  '4990': 'The credential has expired',
  '4993': 'The credential is disabled',
  '4994': 'The credential is locked',
  '4995': 'The credential is new',
  '4996': 'The credential is inactive',
  '4997': 'No credential took the code',
  '49b5': 'Wrong code',
  '49f2': 'No such credential',
  '4bf1': 'Not possible with this type of credential',
  '4e00': 'The request is malformed',
  '4e01': 'The service failed',
  '4e02': 'No trusted client certificate',
  '4e03': 'Not authorized',
  '4e04': 'No such protocol version',
  '4e10': 'This operation is served on another path',
  '4e11': 'The credential is revoked',
  '4e12': 'There is no temporary code',
  '4e14': 'No such operation',
  '4e15': 'The secondary site only validates',
  '4e16': 'The number is not registered',
  '4e17': 'The carrier has given the number up',
  '4e1b': 'The number is registered already',
  '4e1d': 'A new number needs its code',
  '4e21': 'The call did not get through',
  '4e22': 'Not possible with this type of destination',
  '4e38': 'The call is not over yet',
  '4e3a': 'The user gave another answer',
  '4e3b': 'The transaction is too old',
  '4e3f': 'The code is too old',
  '6001': 'No such account',
  '6003': 'No such user',
  '6004': 'No such credential',
  '6005': 'The service failed',
  '6008': 'The user has no enabled credential',
  '6009': 'Wrong code',
  '600a': 'Not possible with this type of credential',
  '600b': 'The request breaks the schema',
  '600d': "The credential's state forbids it",
  '601b': 'The user is locked or disabled',
  '601f': 'Wrong or missing PIN',
  '6040': 'The push is on its way',
};

export type ReasonCode = keyof typeof STATUS_MESSAGES;

export function statusMessage(reasonCode: string): string {
  return (STATUS_MESSAGES as Partial<Record<string, string>>)[reasonCode] ?? 'Refused on demand';
}

/** Thrown anywhere in the service to answer with a reason code. */
export class Refusal extends Error {
  constructor(
    readonly reasonCode: ReasonCode,
    readonly detail?: string,
  ) {
    super(STATUS_MESSAGES[reasonCode]);
  }
}
