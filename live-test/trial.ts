import type { PhoneDestination, UserInfo, VipClient } from '../src/client';
import { nameOf, skipped, StepEnded, type Finding } from './findings';
import { Stopped, type Terminal } from './terminal';

/** What the person has to try things on. An ID is empty if they left it out. */
export interface Spares {
  token: string;
  secondToken: string;
  phone: string;
  user: string;
}

export const SPARE_NAMES: Record<keyof Spares, string> = {
  token: 'the spare token',
  secondToken: 'the second token',
  phone: 'the spare phone',
  user: 'the test user',
};

/** One row in the table of steps, and one entry in the report. */
export interface Step {
  unknown: string;
  /** The step is skipped unless these were given and are enabled. Their states are put back after it. */
  needs?: (keyof Spares)[];
  /** A set-up step makes what it `needs` usable. Its changes stay for the later steps, and are put back at the end. */
  isSetUp?: true;
  /** Gives a reason to skip the step, if there is one. It may only read. */
  unless?: (trial: Trial) => Promise<string | false>;
  /** What the step changes or costs. The person must agree to it first. A step without this may only read. */
  change?: string;
  run: (trial: Trial) => Promise<Finding> | Finding;
}

export interface Undo {
  /** What the report says if this cannot be undone. It must hold no ID. */
  otherwise: string;
  /** Resolves to whether things are as they were. */
  run(): Promise<boolean>;
}

/** What the steps share: VIP, the person, their spares, and the changes that are still to be put back. */
export class Trial {
  /** What could not be put back. */
  readonly leftOver = new Set<string>();
  /** For the step under way. They run from the last to the first. */
  undos: Undo[] = [];

  constructor(
    private readonly client: VipClient,
    readonly terminal: Terminal,
    readonly spares: Spares,
  ) {}

  /** After Ctrl-C, a call that is under way finishes, so that its effect can be put back, and no other starts. */
  get vip(): VipClient {
    this.terminal.throwIfStopped();
    return this.client;
  }

  get sms(): PhoneDestination {
    return { id: this.spares.phone, type: 'sms' };
  }

  get voice(): PhoneDestination {
    return { id: this.spares.phone, type: 'voice' };
  }

  readUser(): Promise<UserInfo> {
    return this.vip.getUserInfo({ userId: this.spares.user });
  }

  /** Asks for something that the step cannot do without. An empty answer skips the rest of the step. */
  async require(question: string, pattern: RegExp): Promise<string> {
    const answer = await this.terminal.askFor(question, pattern);
    if (answer === undefined) throw new StepEnded(skipped('You left out something that the step needs.'));
    return answer;
  }

  askCode(source: string): Promise<string> {
    return this.require(`Type the code from ${source}.`, /^[a-z\d]{6,10}$/i);
  }

  askTokenCode(name = SPARE_NAMES.token): Promise<string> {
    return this.askCode(`${name}. Wait for one that you have not typed before`);
  }

  /** Runs every undo, even if an earlier one fails. */
  putBack(undos: Undo[]): Promise<void> {
    return this.terminal.whilePuttingBack(async () => {
      for (const undo of undos.toReversed()) {
        try {
          if (!(await undo.run())) this.leftOver.add(undo.otherwise);
        } catch (error) {
          const isUnanswered = error instanceof Stopped || error instanceof StepEnded;
          this.leftOver.add(isUnanswered ? undo.otherwise : `${undo.otherwise} (${nameOf(error)})`);
        }
      }
    });
  }
}
