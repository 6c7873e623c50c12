// VIP, in a process of its own so that its CPU time is not counted.
import type * as Simulation from '../src/simulator';
import { CURRENT, requireFrom } from './built';
import { serve } from './child';

type Simulator = Simulation.Simulator;

export interface Token {
  credential: string;
  /** Its next codes, in order. */
  codes: string[];
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the type is derived from it
const commandsFor = (simulator: Simulator) => ({
  clientOptions: () => simulator.clientOptions,

  addTokens: (tokens: number, codes: number): Token[] =>
    Array.from({ length: tokens }, () => {
      const token = simulator.addToken({ state: 'enabled' });
      return { credential: token.id, codes: Array.from({ length: codes }, () => token.code()) };
    }),

  /** A user in VIP's directory, with one token. */
  addDirectoryUser(id: string): string[] {
    const token = simulator.addToken({ state: 'enabled' });
    simulator.addUser({ id, credentials: [token] });
    return [token.code(), token.code()];
  },

  /** The simulator takes a time-based code again and again, while its clock stays in that code's step. */
  addStandingCodes(tokens: number): { credential: string; code: string }[] {
    const startedAt = simulator.clock.now();
    setInterval(() => simulator.clock.set(startedAt), 1000);
    return Array.from({ length: tokens }, () => {
      simulator.clock.set(startedAt);
      const token = simulator.addToken({ state: 'enabled', kind: 'time' });
      return { credential: token.id, code: token.code() };
    });
  },

  delay: (ms: number, operation: string): void =>
    void simulator.delay(ms, { operation } as Parameters<Simulator['delay']>[1]),

  /** How many calls have come since it was last asked, up to the log's size. */
  takeCalls: () => simulator.calls.splice(0).length,
});

export type ServiceCommands = ReturnType<typeof commandsFor>;

const { startSimulator } = requireFrom(CURRENT, '/simulator') as typeof Simulation;
void startSimulator({ logSize: 10 }).then((simulator) => serve(commandsFor(simulator)));
