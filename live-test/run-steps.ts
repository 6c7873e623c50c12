import type { VipCredential } from '../src/client';
import { keepState, keepUserActive, stateOf } from './changes';
import { answerTo, findingFor, isRefusal, skipped, StepEnded, type Finding } from './findings';
import { Stopped } from './terminal';
import { SPARE_NAMES, type Spares, type Step, type Trial, type Undo } from './trial';

export interface Entry extends Finding {
  unknown: string;
}

const credentialOf = (trial: Trial, spare: keyof Spares): VipCredential =>
  spare === 'phone' ? trial.sms : trial.spares[spare];

async function isUsable(trial: Trial, spare: keyof Spares): Promise<boolean> {
  if (spare !== 'user') return (await stateOf(trial, credentialOf(trial, spare))) === 'enabled';
  const answer = await answerTo(trial.readUser());
  if (!isRefusal(answer)) return answer.state === 'active';
  if (answer.code === 'unknown_user') return false;
  throw answer;
}

async function reasonToSkip(trial: Trial, { needs = [], isSetUp, unless }: Step): Promise<string | false> {
  const missing = needs.find((spare) => trial.spares[spare] === '');
  if (missing) return `You left out ${SPARE_NAMES[missing]}.`;
  for (const spare of needs) {
    const mustBeUsable = !isSetUp || spare === 'user';
    if (mustBeUsable && !(await isUsable(trial, spare))) {
      return `VIP does not show ${SPARE_NAMES[spare]} as enabled.`;
    }
  }
  return (await unless?.(trial)) ?? false;
}

async function runStep(trial: Trial, step: Step): Promise<Finding> {
  const reason = await reasonToSkip(trial, step);
  if (reason) return skipped(reason);
  if (step.change) {
    if (!(await trial.terminal.confirm(`${step.change} Go ahead?`))) return skipped('You declined.');
    for (const spare of step.needs ?? []) {
      if (spare !== 'user') await keepState(trial, credentialOf(trial, spare), SPARE_NAMES[spare]);
    }
    // Trouble with the directory must not fail a step that is about something else.
    if (trial.spares.user && (await isUsable(trial, 'user').catch(() => false))) keepUserActive(trial);
  }
  return step.run(trial);
}

/** Gives an entry for every step, whatever happens, and puts back what the steps changed. */
export async function runSteps(trial: Trial, steps: Step[]): Promise<Entry[]> {
  const { terminal } = trial;
  const stopped = skipped('The trial was stopped.');
  const entries: Entry[] = [];
  const atEnd: Undo[] = [];
  for (const [index, step] of steps.entries()) {
    const { unknown } = step;
    if (terminal.isStopped) {
      entries.push({ unknown, ...stopped });
      continue;
    }
    terminal.say(`\nStep ${index + 1} of ${steps.length}: ${unknown}`);
    trial.undos = [];
    const finding = await runStep(trial, step).catch((error: unknown) => {
      if (error instanceof Stopped) return stopped;
      // The message helps the person at the terminal, but it stays out of the report.
      if (!(error instanceof StepEnded)) terminal.say(String(error));
      return findingFor(error);
    });
    entries.push({ unknown, ...finding });
    terminal.say(`${finding.verdict}: ${finding.seen}`);
    if (step.isSetUp) atEnd.push(...trial.undos);
    else await trial.putBack(trial.undos);
  }
  terminal.say('\nPutting back what is still changed.');
  await trial.putBack(atEnd);
  return entries;
}
