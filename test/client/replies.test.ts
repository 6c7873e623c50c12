import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VipError } from '../../src/errors/vip-error';
import {
  envelope,
  failureOf,
  LOGIN,
  no,
  response,
  SOAP_11,
  SOAP_12,
  startStub,
  status,
  VIP,
  yes,
  type Answer,
  type Seen,
} from './stub';

const CATEGORY =
  '<TokenCategoryDetails><CategoryId>74</CategoryId><FormFactor>TMPPWD</FormFactor><MovingFactor>NONE</MovingFactor><OtpGeneratedBy>SERVER</OtpGeneratedBy></TokenCategoryDetails>';
const fullYes = (request: Seen) => yes(request, `<NetworkAlert>true</NetworkAlert>${CATEGORY}`);
const errorResponse = (code: string) =>
  `<ErrorResponse Version="3.1" RequestId="" xmlns="${VIP}">${status(code)}</ErrorResponse>`;
const withStatus =
  (code: number, answer: (request: Seen) => string, headers = {}): Answer =>
  (request, res) =>
    void res.writeHead(code, headers).end(answer(request));

function prefixed(request: Seen) {
  const body = response(request, `${status('0000')}<NetworkAlert>1</NetworkAlert>${CATEGORY}`)
    .replace(` xmlns="${VIP}"`, '')
    .replace(/<(\/?)/g, '<$1ns2:');
  return `<SOAP-ENV:Envelope xmlns:ns2='${VIP}' xmlns:SOAP-ENV="${SOAP_11}"><SOAP-ENV:Header/><SOAP-ENV:Body>${body}</SOAP-ENV:Body></SOAP-ENV:Envelope>`;
}

test.each<[string, Answer]>([
  ['any prefix', prefixed],
  ['SOAP 1.2', (r) => prefixed(r).replace(SOAP_11, SOAP_12)],
  ['whitespace', (r) => `\n${fullYes(r).replaceAll('>', '>\r\n  ').replace(r.id, ` ${r.id}\n`)}`],
  ['a BOM', (r) => `\ufeff${fullYes(r)}`],
  ['no echoed id', (r) => fullYes(r).replace(/RequestId="\w+"/, '')],
  [
    'unknown elements',
    (r) => fullYes(r).replace(/<(Status|ReasonCode|FormFactor)>/g, '<New id="1"><A href="#1"/></New>$&'),
  ],
  ['an unknown element after the response', (r) => fullYes(r).replace('</Body>', '<New/>$&')],
  [
    'an unknown element in another namespace',
    (r) => fullYes(r).replace('<Status>', '<New xmlns="urn:other"/>$&'),
  ],
  ['comments and CDATA', (r) => fullYes(r).replace('>0000<', '>00<!-- <!x> --><![CDATA[00]]><')],
  [
    'attributes on its values',
    (r) => fullYes(r).replace(/<(ReasonCode|NetworkAlert|FormFactor)>/g, '<$1 a="b">'),
  ],
])('a yes with %s is a yes', async (_name, answer) => {
  const { client, seen } = await startStub(answer);
  expect(await client.validate(LOGIN)).toEqual({
    requestId: seen[0].id,
    networkAlert: true,
    category: { categoryId: 74, formFactor: 'TMPPWD', movingFactor: 'NONE', otpGeneratedBy: 'SERVER' },
  });
});

test.each<[string, Answer, string]>([
  ['HTTP 500', withStatus(500, yes), 'http_error'],
  ['HTTP 202', withStatus(202, yes), 'http_error'],
  ['a redirect', withStatus(307, yes, { Location: '/elsewhere' }), 'redirected'],
  ["a proxy's error page", withStatus(502, () => '<html><body>Bad Gateway<br></body></html>'), 'http_error'],
  ["a proxy's login page", () => '<!DOCTYPE html><html><body>0000</body></html>', 'invalid_reply'],
  ['nothing', () => '', 'invalid_reply'],
  ['something other than HTTP', ({ socket }) => void socket.end('hello 012345\r\n\r\n'), 'invalid_reply'],
  ...[
    '<a x="1" x="2"/>',
    '<a xmlns:p="u" xmlns:q="u" p:x="1" q:x="2"/>',
    '<p:a/>',
    '<a:b:c xmlns:a="u"/>',
    '<a xmlns:p=""/>',
    '<a x="<"/>',
    '<a>]]></a>',
    '<a>&#0;</a>',
  ].map((xml): any => [`XML that is not well-formed, such as ${xml}`, (r) => yes(r, xml), 'invalid_reply']),
  ['a DOCTYPE', (r) => yes(r).replace('?>', '?><!DOCTYPE Envelope [<!ENTITY a "b">]>'), 'invalid_reply'],
  ['XML cut short', (r) => yes(r).slice(0, -11), 'invalid_reply'],
  [
    'a body cut short',
    (r, res) => void res.writeHead(200, { 'Content-Length': 9999 }).write(yes(r), () => r.socket.end()),
    'connection_lost',
  ],
  ['an oversized body', (r) => yes(r) + ' '.repeat(300_000), 'reply_too_large'],
  ["another request's id", (r) => yes({ ...r, id: 'OTHER' }), 'invalid_reply'],
  [
    "another request's id, and an element named attributes",
    (r) => yes({ ...r, id: 'OTHER' }, '<attributes/>'),
    'invalid_reply',
  ],
  ['an empty id', (r) => yes({ ...r, id: '' }), 'invalid_reply'],
  ["another operation's element", (r) => yes({ ...r, operation: 'Synchronize' }), 'invalid_reply'],
  ['an element that nobody knows', (r) => yes({ ...r, operation: 'Other' }), 'invalid_reply'],
  ['another namespace', (r) => yes(r).replace(VIP, 'urn:other'), 'invalid_reply'],
  ...['Body', 'Status', 'ReasonCode', 'TokenCategoryDetails', 'FormFactor'].map(
    (name): [string, Answer, string] => [
      `its ${name} in another namespace`,
      (r) =>
        fullYes(r)
          .replace(`<${name}>`, `<x:${name} xmlns:x="urn:other">`)
          .replace(`</${name}>`, `</x:${name}>`),
      'invalid_reply',
    ],
  ),
  [
    "VIP's namespace declared only on an element before it",
    (r) => yes(r).replace(` xmlns="${VIP}"`, '').replace('<Body>', `$&<New xmlns="${VIP}"/>`),
    'invalid_reply',
  ],
  [
    'a Status inside its Status',
    (r) => envelope(response(r, status('0000', status('49b5')))),
    'invalid_reply',
  ],
  ['a second Status further down', (r) => yes(r, `<New>${status('49b5')}</New>`), 'invalid_reply'],
  [
    'its only Status further down',
    (r) => envelope(response(r, `<New>${status('0000')}</New>`)),
    'invalid_reply',
  ],
  [
    'a reason code that is nil',
    (r) =>
      yes(r).replace(
        '<ReasonCode>',
        '<ReasonCode xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="1">',
      ),
    'invalid_reply',
  ],
  ['two bodies', (r) => yes(r).replace('</Body>', '$&<Body/>'), 'invalid_reply'],
  ['deep nesting', (r) => yes(r, '<a>'.repeat(30_000) + '</a>'.repeat(30_000)), 'invalid_reply'],
  ["an entity of HTML's", (r) => yes(r, '<New>&nbsp;</New>'), 'invalid_reply'],
  ['a control character', (r) => yes(r, '<New>\u0001</New>'), 'invalid_reply'],
  ['two request ids', (r) => yes(r).replace('RequestId=', 'RequestId="OTHER" $&'), 'invalid_reply'],
  ['text after the envelope', (r) => `${yes(r)}012345`, 'invalid_reply'],
  ['no envelope', (r) => response(r, status('0000')), 'invalid_reply'],
  ['two envelopes', (r) => yes(r) + yes(r), 'invalid_reply'],
  ['two responses', (r) => envelope(response(r, status('0000')).repeat(2)), 'invalid_reply'],
  [
    'an ErrorResponse beside it',
    (r) => envelope(response(r, status('0000')) + errorResponse('4e01')),
    'invalid_reply',
  ],
  [
    'an ErrorResponse of 0000',
    () => envelope(errorResponse('0000').replace('RequestId=""', '')),
    'invalid_reply',
  ],
  ['no Status', (r) => envelope(response(r, '')), 'invalid_reply'],
  ['two of Status', (r) => yes(r, status('0000')), 'invalid_reply'],
  [
    'a second Status that is nil',
    (r) => yes(r, `<Status xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>`),
    'invalid_reply',
  ],
  [
    'two reason codes',
    (r) => envelope(response(r, status('0000', '<ReasonCode>49b5</ReasonCode>'))),
    'invalid_reply',
  ],
  [
    'a reason code that a comment splits',
    (r) => yes(r).replace('<ReasonCode>', '<ReasonCode a="b">49b5<!---->'),
    'invalid_reply',
  ],
  [
    'a reason code that an element splits',
    (r) => yes(r).replace('<ReasonCode>', '<ReasonCode a="b">49b5<x/>'),
    'invalid_reply',
  ],
  ...['0', '00', '00000', ''].map(
    (code) => [`the reason code "${code}"`, (r) => no(r, code), 'invalid_reply'] as any,
  ),
  ['an unreadable NetworkAlert', (r) => yes(r, '<NetworkAlert>maybe</NetworkAlert>'), 'invalid_reply'],
  ['two categories', (r) => yes(r, CATEGORY + CATEGORY), 'invalid_reply'],
])('a reply with %s is no yes, even after a real one', async (_name, answer, code) => {
  const stub = await startStub();
  await stub.client.validate(LOGIN);
  stub.answer = answer;
  const error = await failureOf(stub.client.validate(LOGIN));
  expect(error).toMatchObject({
    code,
    outcome: 'unknown',
    operation: 'Validate',
    requestId: stub.seen[1].id,
  });
  expect(stub.seen).toHaveLength(2);
  expect(inspect(error, { depth: null }).replace(error.requestId!, '')).not.toContain(LOGIN.code);
});

test('the yes to an earlier request is no yes to this one', async () => {
  const stub = await startStub(() => yes(stub.seen[0]));
  await stub.client.validate(LOGIN);
  expect((await failureOf(stub.client.validate(LOGIN))).code).toBe('invalid_reply');
});

test('a reply cannot write to Object.prototype', async () => {
  const { client } = await startStub((r) => yes(r, '<New id="__proto__">x</New>'));
  await client.validate(LOGIN);
  expect(Object.keys(Object.prototype)).toEqual([]);
});

describe('a refusal', () => {
  test.each([
    ['49B5', 'invalid_code', 'user'],
    ['4923', 'next_code_required', 'user'],
    ['4994', 'credential_locked', 'credential'],
    ['4e01', 'service_error', 'unavailable'],
    ['4E02', 'authentication_failed', 'configuration'],
    ['4e00', 'malformed_request', 'request'],
    ['4e15', 'secondary_site', 'unavailable'],
    ['0E00', 'unknown_reason', 'unavailable'],
  ])('with %s is %s', async (reasonCode, code, kind) => {
    const { client } = await startStub((r) => no(r, reasonCode, 'More &amp; more'));
    expect(await failureOf(client.validate(LOGIN))).toMatchObject({
      name: 'VipError',
      code,
      kind,
      outcome: 'refused',
      reasonCode: reasonCode.toLowerCase(),
      detail: 'More & more',
    });
  });

  test('may come in an ErrorResponse', async () => {
    const { client } = await startStub(() => envelope(errorResponse('4E10')));
    expect(await failureOf(client.validate(LOGIN))).toMatchObject({ code: 'wrong_url', outcome: 'refused' });
  });

  test('means what it does for that operation', async () => {
    const stub = await startStub((r) => no(r, '4e3a'));
    const transactionId = 'ABCDEF12';
    expect((await failureOf(stub.client.verifyTxnOtp({ transactionId, code: '1234' }))).code).toBe(
      'invalid_code',
    );
    expect((await failureOf(stub.client.pollTxnVerification({ transactionId }))).code).toBe('wrong_input');
    stub.answer = (r) => no(r, '4e03');
    expect((await failureOf(stub.client.validate(LOGIN))).kind).toBe('credential');
    expect((await failureOf(stub.client.getServerTime())).kind).toBe('configuration');
  });

  test.each([
    ['Engaged (3210)', 'busy'],
    ['Rang out (3230)', 'no_answer'],
    ['Cut off (3320)', 'hung_up'],
    ['Busy (9999)', undefined],
  ])("types the voice gateway's %s", async (detail, voiceStatus) => {
    const { client } = await startStub((r) => no(r, '4E21', detail));
    const error = await failureOf(client.pollTxnVerification({ transactionId: 'ABCDEF12' }));
    expect([error.code, error.detail, error.voiceStatus]).toEqual(['send_failed', detail, voiceStatus]);
  });

  test('that quotes the request shows no code, number or password', async () => {
    const { client } = await startStub((r) =>
      no(r, '4e00', `${r.body.replace(/<[^>]*>/g, ' ; ')} +1 (202) 555-0100`),
    );
    const errors = await Promise.all([
      failureOf(client.validate({ ...LOGIN, code: 'SECRETxyz' })),
      failureOf(client.verifyTxnOtp({ transactionId: 'ABCDEF', code: '9173' })),
      failureOf(
        client.sendTemporaryPassword({
          credential: 'A1',
          to: { id: '12025550100', type: 'sms' },
          gateway: { id: 'me', password: 'hunterTwo' },
        }),
      ),
    ]);
    for (const { detail, message } of errors) {
      expect(detail).toContain('***');
      expect(detail + message).not.toMatch(/SECRET|9173|555|hunter/);
    }
  });
});

test.each([
  [SOAP_11, '<faultcode>s:Client</faultcode><faultstring>Bad 012345</faultstring>', 'refused'],
  [SOAP_11, '<faultcode>s:Server</faultcode><faultstring>Bad 012345</faultstring>', 'unknown'],
  [
    SOAP_12,
    '<Code><Value>s:Sender</Value></Code><Reason><Text xml:lang="en">Bad 012345</Text></Reason>',
    'refused',
  ],
])('a SOAP Fault is typed: case %#', async (namespace, fault, outcome) => {
  const { client } = await startStub(withStatus(500, () => envelope(`<Fault>${fault}</Fault>`, namespace)));
  const error = await failureOf(client.validate(LOGIN));
  expect(error).toMatchObject({ code: 'soap_fault', outcome, detail: 'Bad ***', httpStatus: 500 });
});

describe('the winner', () => {
  const credentials = ['vsmt1', 'VSMT2'];
  const winner = (id: string) => (r: Seen) => yes(r, id && `<SuccessfulTokenId>${id}</SuccessfulTokenId>`);
  const signed = { challenge: '12345678', response: '123456' };

  test('is given as we spelt it', async () => {
    const { client } = await startStub(winner('VSMT1'));
    expect((await client.validateMultiple({ credentials, code: '123456' })).credentialId).toBe('vsmt1');
  });

  test.each(['VSMT3', ''])('must be one that we sent, not "%s"', async (id) => {
    const { client } = await startStub(winner(id));
    expect((await failureOf(client.validateMultiple({ credentials, code: '123456' }))).code).toBe(
      'invalid_reply',
    );
    expect((await failureOf(client.validateCR({ credentials, ...signed }))).code).toBe('invalid_reply');
  });

  test('of one signer need not be named, but may not be another', async () => {
    const stub = await startStub(winner(''));
    expect((await stub.client.validateCR({ credentials: ['A1'], ...signed })).credentialId).toBe('A1');
    stub.answer = winner('B2');
    expect((await failureOf(stub.client.validateCR({ credentials: ['A1'], ...signed }))).code).toBe(
      'invalid_reply',
    );
  });
});

describe('a mutated reply', () => {
  const insertion = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom(
      '',
      '0000',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
      '&#48;',
      '<x/>',
      '</Status>',
      status('0000'),
      '<?x?>',
      ' a="b"',
    ),
  );
  const edit = fc.record({ at: fc.nat(9999), remove: fc.oneof(fc.constant(0), fc.nat(40)), insertion });

  /** Calls Validate with up to three edits in each reply, and checks each reply that passes as a success. */
  async function mutate(original: (request: Seen) => string, checkYes: (reply: string, id: string) => void) {
    const stub = await startStub();
    await stub.client.validate(LOGIN);
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        let reply = '';
        stub.answer = (request) =>
          (reply = edits.reduce((text, { at, remove, insertion }) => {
            const index = at % text.length;
            return text.slice(0, index) + insertion + text.slice(index + remove);
          }, original(request)));
        await stub.client.validate(LOGIN).then(
          ({ requestId }) => checkYes(reply, requestId),
          (error) => expect(error).toBeInstanceOf(VipError),
        );
      }),
      { seed: 4, numRuns: 600 },
    );
  }

  test('that was a no never becomes a yes', () =>
    mutate(
      (request) => no(request, '49B5', '0000'),
      (reply) => expect.unreachable(reply),
    ));

  test('that was a yes stays one only with its element, reason code and id', async () => {
    let yeses = 0;
    await mutate(fullYes, (reply, id) => {
      yeses++;
      const plain = reply.replace(/<!--.*?-->|<\?x\?>/g, '').replaceAll('&#48;', '0');
      expect(plain).toMatch(
        /<ValidateResponse\s.*<Status[\s>].*<ReasonCode[^>]*>\s*0000\s*<\/ReasonCode\s*>/,
      );
      expect(/\sRequestId\s*=\s*"([^"]*)"/.exec(plain)?.[1].trim() ?? id).toBe(id);
    });
    expect(yeses).toBeGreaterThan(0);
  });
});
