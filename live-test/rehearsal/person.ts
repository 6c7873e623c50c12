import type { SimulatedPhone, SimulatedToken, SimulatedUser, Simulator } from '../../src/simulator';

export type Reply = string | { press: 'Ctrl-C' | 'Ctrl-D' };

const NUMBER = '12025550100';
const WITH_EXTENSION = '12025550101x,1112';

/** Plays the person at the terminal, with their tokens, their phone and VIP Manager. */
export class Person {
  static readonly PASSPHRASE = 'correct horse battery';

  readonly token: SimulatedToken;
  readonly secondToken: SimulatedToken;
  readonly user: SimulatedUser;
  /** Every code that they typed. */
  private readonly codes: string[] = [];
  private readonly newToken: SimulatedToken;
  private readonly signer: SimulatedToken;
  private readonly app: SimulatedToken;
  private temporaryCode = '';

  constructor(
    readonly sim: Simulator,
    private readonly lockAfter: number,
  ) {
    this.token = sim.addToken({ state: 'enabled', kind: 'time' });
    this.secondToken = sim.addToken({ state: 'enabled', device: 'keyfob' });
    this.newToken = sim.addToken();
    this.signer = sim.addToken({ state: 'enabled', kind: 'signer' });
    this.app = sim.addToken({ device: 'authenticator' });
    this.user = sim.addUser({ id: 'Trial.Person@bank.example' });
  }

  get phone(): SimulatedPhone {
    return this.sim.phone(NUMBER);
  }

  addPhone(state: SimulatedPhone['state']): void {
    this.sim.addPhone({ number: NUMBER, state });
  }

  /** All that must stay out of the report. */
  get secrets(): string[] {
    const ids = [this.token, this.secondToken, this.newToken, this.signer, this.app, this.user].map(
      ({ id }) => id,
    );
    const sent = this.sim.calls.flatMap(({ credentialIds }) => credentialIds);
    return [...ids, ...sent, ...this.codes, NUMBER, WITH_EXTENSION, Person.PASSPHRASE];
  }

  answer(question: string, step: string): string {
    const source = /^Type the code from (.*)/.exec(question)?.[1];
    if (source !== undefined) {
      const code = this.codeFrom(source);
      this.codes.push(code);
      return code;
    }
    if (question.includes('Go ahead?')) return 'y';
    if (question.includes('Have you done that?')) return this.useVipManager(question);
    const fact = this.facts().find(([asked]) => question.includes(asked));
    return fact?.[1] ?? this.usePhone(question, step);
  }

  private facts(): [asked: string, answer: string][] {
    return [
      ["spare token's ID", this.token.id.toLowerCase()],
      ["second token's ID", this.secondToken.id],
      ["phone's number", '+1 (202) 555-0100'],
      ["test user's id", this.user.id],
      ['has never used', this.newToken.id],
      ["signer's ID", this.signer.id],
      ['What is that number?', WITH_EXTENSION],
      ['Is the second token the VIP Access app', 'n'],
      ['Did the phone ring?', 'y'],
      ['After how many wrong codes', String(this.lockAfter)],
    ];
  }

  private codeFrom(source: string): string {
    if (source.startsWith('the latest')) return this.sim.inbox.at(-1)?.code ?? '';
    if (source.startsWith('the second token')) return this.secondToken.code();
    if (source.startsWith('the signer')) return this.signer.sign(/\d+/.exec(source)?.[0] ?? '');
    if (source.startsWith('the authenticator')) return this.app.code();
    if (source.startsWith('VIP Manager')) return this.temporaryCode;
    // The spare token is time-based, so the person waits for its next code.
    this.sim.clock.advance(30_000);
    return this.token.code();
  }

  private useVipManager(request: string): string {
    const { user } = this;
    const credential = request.includes('spare phone') ? this.phone : this.token;
    const binding = user.bindings.find(({ credentialId }) => credentialId === credential.id);
    if (request.includes('enroll ')) user.bind(this.app);
    else if (request.includes('authenticator app')) user.unbind(this.app);
    else if (request.includes('give the test user'))
      this.temporaryCode = user.setTemporaryCode({ oneTime: false });
    else if (request.includes('temporary code')) user.clearTemporaryCode();
    else if (request.includes('add the spare')) user.bind(credential);
    else if (request.includes('remove the spare')) user.unbind(credential);
    else if (binding && request.includes('able the spare'))
      binding.state = request.includes('disable') ? 'disabled' : 'enabled';
    else if (request.includes('disable the test user')) user.state = 'disabled';
    else if (/enable the test user|neither locked/.test(request)) user.state = 'active';
    else throw new Error(`The person cannot do this: ${request}`);
    return 'y';
  }

  private usePhone(request: string, step: string): string {
    const push = this.sim.pushes.at(-1);
    const number = /\d+/.exec(request)?.[0];
    if (request.includes('ask for a number?')) return push?.number ? 'y' : 'n';
    if (request.startsWith('Approve the push')) {
      if (push?.number && !number) return 'n';
      push?.approve(number);
    } else if (request.startsWith('Answer the push')) push?.approve(number);
    else if (request.startsWith('Deny the push')) push?.deny();
    else if (request.startsWith('Answer the call')) this.sim.ringing.at(-1)?.answer(number);
    else throw new Error(`The person has no answer, in the step "${step}", to: ${request}`);
    if (request.includes('five minutes')) this.sim.clock.advance(5 * 60_000);
    return 'y';
  }
}
