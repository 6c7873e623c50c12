// `npm run check:live-test`: runs the real `npm run test:live` against the simulator, and plays the person.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import type { Assumptions } from '../../src/simulator';
import type { Person, Reply } from './person';
import { setStage } from './stage';

const READS = /^(Get|Poll)/;

/** For each of the simulator's assumptions: the unknown that shows it, and its finding when it is false and true. */
// prettier-ignore
const FINDINGS: Record<keyof Assumptions, [unknown: string, ifFalse: RegExp, ifTrue: RegExp]> = {
  informationHidesNew: ['has never activated', /^right Yes, as new/, /^right No.*4e03/],
  activateChecksEnabled: ['already enabled', /^right No/, /^right Yes/],
  timeCodesWorkOnce: ['time-based code', /^right No/, /^right Yes/],
  multipleSkipsUnusable: ['tokens is locked', /^right It refuses.*4994/, /^right It passes over/],
  signersNeedUsage: ['usage SIGNING', /^right No/, /^right Yes/],
  registerRevives: ['that is inactive', /^right It refuses/, /^right It starts the number afresh/],
  transactionCodesWorkOnce: ['limit guesses', /^right Not within/, /^right Yes/],
  pollChecksDigits: ['other digits', /^right Yes, with those/, /^right No/],
  templatesNeedParams: ['four parameters', /^right No/, /^right Yes/],
  secondarySiteSends: ['secondary site', /^cannot try/, /^cannot try/],
  multipleTakesTemporary: ['take temporary codes', /^right No/, /^right Yes/],
  sentTemporaryIsReusable: ['more than once', /^right No/, /^right Yes/],
  infoKnowsUnbound: ['bound to no VIP user', /^right No/, /^right Yes/],
  pushHidesNumber: ['return the number', /^right Yes/, /^WRONG No/],
  pushNumberIsBoolean: ['return the number', /^right Yes/, /^WRONG No/],
  approvalsShowOnce: ['second poll', /^right Yes/, /^right No/],
  pushRefusesBadState: ['not enabled', /^right It is accepted/, /^right It is refused/],
  pinIsOptional: ['Must a PIN', /^right Yes/, /^right No/],
  temporaryCodeNamesToken: ['name for a temporary code', /^right Nothing/, /^right A token/],
  userCodeNeedsOwnSend: ['somebody else', /^right Yes/, /^right No/],
  credentialCallsHeedUser: ["heed the user's", /^right( [\w ]+ goes through\.){3}/, /^right( [\w ]+ is refused \(\w+\)\.){3}/],
  validateKnowsAuthenticatorApps: ['authenticator apps', /^right No.*49f2/, /^right Yes/],
  validateSparesUser: ['lock of the user', /^right Yes/, /^right No/],
};

/** Without the number nobody can approve a push, so these are flipped in a run of their own. */
const HIDE_THE_NUMBER: string[] = ['pushHidesNumber', 'pushNumberIsBoolean'];

/** The verdict and what VIP did, in one line. */
function findingOf(report: string, unknown: string): string {
  const lines = report.split('\n');
  const index = lines.findIndex((line) => line.includes(unknown) && line.endsWith('?'));
  assert.notEqual(index, -1, `The report lacks "${unknown}":\n${report}`);
  return `${lines[index]?.slice(0, 12).trim() ?? ''} ${lines[index + 1]?.trim() ?? ''}`;
}

function assertFindings(report: string, isFlipped: boolean, except: string[]): void {
  for (const [name, [unknown, ifFalse, ifTrue]] of Object.entries(FINDINGS)) {
    if (!except.includes(name)) assert.match(findingOf(report, unknown), isFlipped ? ifTrue : ifFalse, name);
  }
}

function assertNoSecret(report: string, { secrets }: Person): void {
  assert.deepEqual(
    secrets.filter((secret) => secret && report.toLowerCase().includes(secret.toLowerCase())),
    [],
  );
  assert.doesNotMatch(report, /\d{5}/);
}

function assertPutBack({ token, secondToken, user, sim }: Person): void {
  for (const { state, misses } of [token, secondToken]) assert.deepEqual([state, misses], ['enabled', 0]);
  assert.deepEqual([user.state, user.misses, user.bindings], ['active', 0, []]);
  const lastTemporary = sim.calls.findLast(
    ({ operation, credentialIds }) =>
      operation.endsWith('TemporaryPassword') && credentialIds.includes(token.id),
  );
  assert.equal(lastTemporary ? lastTemporary.fields.TemporaryPassword : '', '');
}

const changesIn = ({ sim }: Person): string[] =>
  sim.calls.flatMap(({ operation }) => (READS.test(operation) ? [] : operation));

/** Agrees only to the steps whose unknown matches. */
const only = (steps: RegExp) => (question: string, step: string) =>
  question.includes('Go ahead?') && !steps.test(step) ? 'n' : undefined;

/** Presses a key at the first question that matches, in the only steps that are agreed to. */
function pressAt(
  steps: RegExp,
  asked: RegExp,
  reply: Reply,
): (question: string, step: string) => Reply | undefined {
  let isPressed = false;
  return (question, step) => {
    if (isPressed || !steps.test(step) || !asked.test(question)) return only(steps)(question, step);
    isPressed = true;
    return reply;
  };
}

void describe('the trial against the simulator', { concurrency: 2, timeout: 120_000 }, () => {
  void it('reports the default assumptions, and puts everything back', async (test) => {
    const { person, perform } = await setStage(test, { locks: 'user' });
    person.addPhone('enabled');
    const { report } = await perform();
    assertFindings(report, false, ['pinIsOptional']);
    assert.match(findingOf(report, 'long after'), /^right Yes, 3\d\d seconds/);
    assert.match(report, /WRONG: 0, unsettled: 0/);
    assertPutBack(person);
    assert.equal(person.phone.state, 'enabled');
    assertNoSecret(report, person);
    // Only the two credentials that the trial itself registered are left.
    assert.deepEqual(report.match(/^- VIP cannot forget|^- .*/gm), Array(2).fill('- VIP cannot forget'));
  });

  void it('reports the flipped assumptions, and retires the token and number that it activated', async (test) => {
    const flipped = Object.keys(FINDINGS).filter((name) => !HIDE_THE_NUMBER.includes(name));
    const assume = Object.fromEntries(flipped.map((name) => [name, true]));
    const { person, perform } = await setStage(test, { locks: 'user', requirePin: true, assume });
    person.secondToken.state = 'new';
    const { report } = await perform();
    assertFindings(report, true, HIDE_THE_NUMBER);
    assert.match(findingOf(report, 'number that is new'), /^right/);
    assert.match(report, /WRONG: 0, unsettled: 0/);
    assert.deepEqual([person.secondToken.state, person.phone.state], ['inactive', 'inactive']);
    assert.match(report, /cannot forget the second token.*now inactive/);
    assertNoSecret(report, person);
  });

  void it('says that the package is wrong where VIP does what the package relies on it not to do', async (test) => {
    const { person, perform } = await setStage(test, { requirePin: true, assume: { pushHidesNumber: true } });
    const { sim, token, user } = person;
    person.addPhone('inactive');
    sim.fail('4997', { operation: 'ValidateMultiple' });
    sim.fail('4e21', { operation: 'DeliverTxnOTP', detail: 'Blocked Number (3111)' });
    sim.fail('4fff', { operation: 'SetTemporaryPassword', times: 1, detail: `${token.id} of ${user.id}` });
    const steps = /return the number|is locked|failed call|on phones|revive|Must a PIN|token as usable/;
    const { report, exitCode } = await perform({ interject: only(steps) });
    for (const unknown of ['return the number', 'tokens is locked', 'failed call', 'work on phones']) {
      assert.match(findingOf(report, unknown), /^WRONG/, unknown);
    }
    assert.match(findingOf(report, 'Must a PIN'), FINDINGS.pinIsOptional[1]);
    assert.equal(exitCode, 1);
    assertPutBack(person);
    assert.equal(person.phone.state, 'inactive');
    assertNoSecret(report, person);
  });

  void it('asks before each change, so it only reads if the person declines them all', async (test) => {
    const { person, perform } = await setStage(test, { requirePin: true });
    person.addPhone('enabled');
    person.user.bind(person.token);
    person.user.bind(person.phone);
    const { report, exitCode } = await perform({
      interject: (question) => (question.includes('Go ahead?') ? '' : undefined),
    });
    assert.deepEqual(changesIn(person), []);
    assert.match(findingOf(report, 'lock of the user'), /^skipped You declined/);
    assert.match(report, /Nothing is left to put back/);
    assert.equal(exitCode, 0);
  });

  void it('reports every unknown though the person has no spares', async (test) => {
    const { person, perform } = await setStage(test);
    const { report, exitCode } = await perform({ interject: () => '' });
    for (const [unknown] of Object.values(FINDINGS))
      assert.match(findingOf(report, unknown), /^(skipped|cannot try)/);
    assert.deepEqual(
      person.sim.calls.map(({ operation }) => operation),
      ['GetServerTime'],
    );
    assert.equal(exitCode, 0);
  });

  void it('has the person undo their changes in VIP Manager after Ctrl-C', async (test) => {
    const { person, perform } = await setStage(test);
    const interject = pressAt(/token as usable|heed the user's/, /^Type the code/, { press: 'Ctrl-C' });
    const { report, output, exitCode } = await perform({ interject, withoutNpm: true });
    assert.match(output, /disable the test user\. Have you[^]*enable the test user\. Have you/);
    assert.match(findingOf(report, 'lock of the user'), /^skipped The trial was stopped/);
    assert.match(report, /Nothing is left to put back/);
    assertPutBack(person);
    assert.equal(exitCode, 1);
  });

  void it('unlocks the token when the input ends, and says what it could not put back', async (test) => {
    const { person, perform } = await setStage(test);
    const { report } = await perform({
      interject: pressAt(/is locked/, /^Type the code/, { press: 'Ctrl-D' }),
    });
    assert.deepEqual(changesIn(person), [...Array<string>(4).fill('Validate'), 'UnlockToken']);
    assert.match(report, /^- VIP may still count wrong codes against the second token/m);
  });

  void it('names the changes in VIP Manager that are left when the input ends', async (test) => {
    const { perform } = await setStage(test);
    const interject = pressAt(/token as usable|heed the user's/, /^Type the code/, { press: 'Ctrl-D' });
    const { report } = await perform({ interject });
    assert.match(report, /^- In VIP Manager, enable the test user/m);
    assert.match(report, /^- In VIP Manager, remove the spare token/m);
  });

  void it('puts back a change whose reply was lost, and reports one that VIP will not undo', async (test) => {
    const { person, perform } = await setStage(test);
    person.addPhone('enabled');
    person.sim.fail('reset', { operation: 'DisableToken', when: 'after' });
    person.sim.fail('4e01', { operation: 'EnableToken', times: 1 });
    const { report } = await perform({ interject: only(/is disabled|not enabled/) });
    assert.match(findingOf(report, 'not enabled'), /^unsettled .*connection_lost/);
    assert.deepEqual([person.phone.state, person.token.state], ['disabled', 'enabled']);
    assert.match(report, /^- Look up the spare phone in VIP Manager: it should be enabled.*4e01/m);
  });

  void it('calls nobody without --url, though VIP_URL is set', async (test) => {
    const { person, perform } = await setStage(test);
    const { output, exitCode } = await perform({ args: [] });
    assert.match(output, /^Name the service with --url/);
    assert.deepEqual([exitCode, person.sim.calls], [2, []]);
  });
});
