/* Long scenarios by chance: three clients run errands, and between any two requests something may happen to the user. */
import { DIRECTORY_WAYS, proveBy, SITE } from './directory-stories';
import { ENROLLMENTS, LISTED_GUARDS } from './parts';
import { predict, type Plan } from './plan';
import { clientOf, isConfirm, METHODS, SECONDS, type Factor, type Step, type Who } from './terms';

const TURNS = 40;

/** The share of turns in which something happens to the user. */
const EVENT_RATE = 0.25;

const MANAGED: Factor[] = ['phone app', 'key fob', 'mobile', 'landline'];
const CLIENTS: Who[] = ['browser', 'other browser', 'api'];

const isPolled = (step: Step) => step[0] === 'begin' && METHODS[step[2]].isPolled;

export function walk(random: () => number, index: number): Plan {
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
  const holds = pick<Factor[]>([
    [],
    ['passkey'],
    ['passkey'],
    ['key fob', 'passkey'],
    ['authenticator app', 'passkey'],
  ]);
  const listed = MANAGED.filter(() => random() < 0.6);
  const steps: Step[] = [['setPolicy', { enrollment: pick(ENROLLMENTS) }]];
  const planOf = (before: Step[]) =>
    predict({ walk: index }, { site: SITE, holds, listed, before, test: [] });
  const invitations = () => steps.filter(([name]) => name === 'deskInvites').length;

  /** The ways back to normal come more often, so that a walk is not spent locked out. */
  const event = () =>
    pick<Step>([
      ['vipSetsUser', pick(['disabled', 'locked', 'deleted'] as const)],
      ['vipSetsUser', 'active'],
      ['vipSetsUser', 'active'],
      ['vipSets', pick(MANAGED), pick(['unbound', 'binding disabled', 'disabled', 'locked'] as const)],
      ['vipSets', pick(MANAGED), 'enabled'],
      ['setProfile', pick(['no vipUserId', 'a vipUserId', 'a vipUserId'] as const)],
      ['vipFails', pick(['soap_fault', 'garbage', undefined, undefined, undefined] as const)],
      pick<Step>([['vipGivesTemporaryCode'], ['vipTimesLocks']]),
      pick<Step>([['deskSuspends', pick(MANAGED)], ['deskResets'], ['deskInvites']]),
      ['deskInspects'],
      ['wait', pick([1, SECONDS.lock])],
    ]);

  function check(who: Who, serve: 'signsIn' | 'approves', remember?: 'remember') {
    const ways = Object.values(DIRECTORY_WAYS).filter(
      ({ method, factor }) =>
        METHODS[method][serve] &&
        method !== 'external' &&
        (!factor || MANAGED.includes(factor) || holds.includes(factor)),
    );
    const way = pick(ways);
    const wait: Step[] = way.method === 'totp' ? [['wait', SECONDS.timeStep]] : [];
    return [...wait, ...proveBy(who, way, who === 'api' || !way.factor ? undefined : remember)];
  }

  function errand(who: Who): Step[] {
    const password: Step[] =
      who === 'api'
        ? [['password', who]]
        : [
            ['logOut', who],
            ['password', who],
          ];
    const guard = pick(LISTED_GUARDS.filter((each) => (clientOf(each) === 'api') === (who === 'api')));
    const visit: Step = ['visit', who, guard];
    const login = [...password, ...check(who, 'signsIn', pick(['remember', undefined]))];
    const guarded = [visit, ...check(who, isConfirm(guard) ? 'approves' : 'signsIn'), visit];
    const invitation: Step[] = invitations() > 0 ? [['giveInvitation', who, invitations() - 1]] : [];
    return pick<Step[]>([
      login,
      login,
      [...login, ...guarded],
      guarded,
      who === 'api'
        ? [['strategy', pick(['key fob', 'phone app', undefined] as const)]]
        : [['isSignedIn', who]],
      [...password, ...pick<Step[]>([[['skip', who]], [...invitation, ['change', who, 'add', 'passkey']]])],
    ]);
  }

  /** Takes the step if the rules settle its outcome, if need be once no answer may be reused. */
  function take(step: Step) {
    // The model does not know that a push or a call which is left waiting holds up the next one.
    if (isPolled(step) && steps.some(isPolled)) return false;
    return [[step], [['wait', SECONDS.reuse], step] as Step[]].some((more) => {
      const isSettled = planOf([...steps, ...more])?.steps.length === steps.length + more.length;
      if (isSettled) steps.push(...more);
      return isSettled;
    });
  }

  function hasNothingToPass() {
    const { step, verdict } = planOf(steps)!.steps.at(-1)!;
    return (
      ['password', 'visit'].includes(step[0]) &&
      (verdict.effects === 1 || verdict.because === 'not signed in')
    );
  }

  const errands: Record<Who, Step[]> = { browser: [], 'other browser': [], api: [] };
  for (let turn = 0, who = pick(CLIENTS); turn < TURNS; turn++) {
    if (random() < EVENT_RATE) take(event());
    if (random() < 0.3) who = pick(CLIENTS);
    if (errands[who].length === 0) errands[who] = errand(who);
    if (!take(errands[who].shift()!) || hasNothingToPass()) errands[who] = [];
  }
  return planOf(steps)!;
}
