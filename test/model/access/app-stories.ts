/* What only an authenticator app has: time steps, and no need of VIP. The other stories cross it with the rest. */
import { holding, prove, signedIn, signIn, WAYS } from './parts';
import { story } from './plan';
import { SECONDS, type Guard, type Step, type Who } from './terms';

const APP = 'authenticator app';
const FOB = WAYS['token (key fob)'];

const PLACES = ['a login', "an API's login", 'stepUp(0)', 'api.stepUp(0)', 'confirm', 'api.confirm'] as const;

/** The steps that lead to a check, and those that show whether it was passed. `browser` is the client with cookies. */
function around(place: (typeof PLACES)[number], browser: Who = 'browser') {
  const who = /api/i.test(place) ? 'api' : browser;
  if (place.endsWith('login')) return { who, opening: [['password', who]] as Step[], closing: signedIn(who) };
  const visit: Step = ['visit', who, place as Guard];
  return { who, opening: [...signIn(who, FOB), visit], closing: [visit] };
}

const typing = (who: Who, timeStep: number, names?: 'the factor'): Step[] => [
  ['readApp', who, timeStep, names],
  ['finish', who],
];

export const APP_STORIES = {
  "the time steps of an authenticator app's codes": story({
    dimensions: {
      first: ['nothing', 'its enrollment', ...PLACES],
      firstStep: [-1, 0, 1],
      stepsPass: [0, 1, 2],
      second: PLACES,
      secondStep: [-2, -1, 0, 1, 2, 3, 4],
      names: ['the factor', undefined],
    },
    cross: [
      ['first', 'reason'],
      ['second', 'names', 'reason'],
      ['stepsPass', 'secondStep'],
    ],
    tell({ first, firstStep, stepsPass, second, secondStep, names }) {
      const earlier: Step[] = [];
      if (first === 'its enrollment') {
        earlier.push(...signIn('other browser', FOB), ['change', 'other browser', 'add', APP]);
      } else if (first !== 'nothing') {
        const { who, opening, closing } = around(first, 'other browser');
        earlier.push(...opening, ...typing(who, firstStep, 'the factor'), ...closing);
      }
      const { who, opening, closing } = around(second);
      return {
        holds: holding(FOB.factor, first === 'its enrollment' ? undefined : APP),
        before: [...earlier, ['wait', stepsPass * SECONDS.timeStep], ...opening],
        test: typing(who, secondStep, names),
        after: closing,
      };
    },
  }),

  'a check while VIP is down': story({
    dimensions: {
      place: PLACES,
      by: ['an app', 'an app, unnamed', 'a token'],
      down: ['from the start', 'for the check'],
    },
    cross: [['place', 'by', 'down']],
    tell({ place, by, down }) {
      const { who, opening, closing } = around(place);
      const check =
        by === 'a token' ? prove(who, FOB) : typing(who, 0, by === 'an app' ? 'the factor' : undefined);
      // The last step of the opening is the one that asks for the check.
      const at = opening.length - Number(down === 'from the start');
      return {
        holds: holding(FOB.factor, APP),
        before: [...opening.slice(0, at), ['vipGoesDown'], ...opening.slice(at)],
        test: check,
        after: closing,
      };
    },
  }),
};
