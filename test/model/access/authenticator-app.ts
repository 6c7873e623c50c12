/* A user's authenticator app. It shares no code with the package. */
import { HOTP, Secret } from 'otpauth';
import { SECONDS } from './terms';

export const currentTimeStep = () => Math.floor(Date.now() / 1000 / SECONDS.timeStep);

export class AuthenticatorApp {
  /** In base32. Its enrollment sets it. */
  secret = '';
  private lastTyped = -Infinity;

  codeAt(timeStep: number) {
    this.lastTyped = Math.max(this.lastTyped, timeStep);
    return HOTP.generate({ secret: Secret.fromBase32(this.secret), counter: timeStep });
  }

  /** The earliest code that must still work. So a scenario has three of them before it needs to wait. */
  freshCode() {
    const timeStep = Math.max(this.lastTyped + 1, currentTimeStep() - 1);
    if (timeStep > currentTimeStep() + 1) throw new Error('The scenario must wait for a new time step.');
    return this.codeAt(timeStep);
  }
}
