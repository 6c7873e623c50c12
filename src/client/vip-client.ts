import type * as Args from './arguments';
import { Caller } from './caller';
import { loadIdentity, type Identity } from './certificate';
import { openFromEnvironment } from './environment';
import { reportExpiry } from './expiry-metric';
import * as directory from './operations/directory';
import * as management from './operations/management';
import * as provisioning from './operations/provisioning';
import * as push from './operations/push';
import * as transactions from './operations/transactions';
import * as validation from './operations/validation';
import {
  checkCertificateOptions,
  readOptions,
  type CertificateOptions,
  type VipClientOptions,
} from './options';
import { CertificateTrials } from './renewal';
import type * as Results from './results';
import { userServices } from './user-services';
import { vipServices } from './vip-services';

/**
 * Symantec VIP's web service, one method for each operation. A method resolves only when VIP clearly
 * reports success, and otherwise rejects with a `VipError`. Make one client and share it: it pools connections.
 */
export class VipClient {
  // A #field, unlike a private one, stays out of console.log and JSON.stringify.
  readonly #caller: Caller;
  // User Services has its own connection pool, so that slow polls of a push cannot hold up the validation of a code.
  readonly #userServicesCaller: Caller;
  readonly #ca: string[] | undefined;
  readonly #trials: CertificateTrials;
  readonly #stopReportingExpiry: () => void;
  #identity: Identity;
  #lastRenewal: Promise<unknown> = Promise.resolve();

  /**
   * A client set up from the environment: `VIP_CERTIFICATE` and `VIP_CA`, which are paths, `VIP_PASSPHRASE` and
   * `VIP_URL`. An option that you pass wins over its variable. Throws a `VipError` that names the wrong variable.
   */
  static fromEnv(options: Partial<VipClientOptions> = {}): VipClient {
    return openFromEnvironment(options, (all) => new VipClient(all));
  }

  /** Throws a `VipError` at once for a wrong option, certificate or passphrase. */
  constructor(options: VipClientOptions) {
    const settings = readOptions(options);
    this.#identity = loadIdentity(options, settings.ca);
    const { secureContext } = this.#identity;
    this.#ca = settings.ca;
    this.#caller = new Caller(vipServices, settings, secureContext);
    this.#caller.preload();
    this.#userServicesCaller = new Caller(
      userServices,
      { ...settings, url: settings.userServicesUrl },
      secureContext,
    );
    this.#trials = new CertificateTrials(settings);
    this.#stopReportingExpiry = reportExpiry(this);
  }

  /** When the certificate in use expires. */
  get certificateExpiresAt(): Date {
    return new Date(this.#identity.expiresAt);
  }

  /**
   * Tries a new certificate on VIP, and then uses it from the next call on. If that fails, it rejects with a `VipError`
   * and keeps the old one. Calls under way are not disturbed. Renewals that overlap run in the order of their calls.
   * Pass the file's content, or `{ certificate, key }` if the key has a file of its own.
   */
  async renewCertificate(
    certificate: string | Buffer | CertificateOptions,
    passphrase?: string,
  ): Promise<void> {
    const isContent = typeof certificate === 'string' || ArrayBuffer.isView(certificate);
    const renewed = this.#open(isContent ? { certificate, passphrase } : { passphrase, ...certificate });
    const renewal = this.#lastRenewal.then(async () => {
      await this.#trials.check(renewed.secureContext, this.#identity.secureContext);
      this.#use(renewed);
    });
    this.#lastRenewal = renewal.catch(() => undefined);
    await renewal;
  }

  /**
   * Like `renewCertificate`, but at once and without asking VIP: if VIP refuses this certificate, every call fails.
   * Throws as the constructor does, and then keeps the old certificate.
   */
  useCertificate(options: CertificateOptions): void {
    this.#use(this.#open(options));
  }

  #open(options: CertificateOptions): Identity {
    checkCertificateOptions(options);
    return loadIdentity(options, this.#ca);
  }

  #use(identity: Identity): void {
    this.#caller.transport.useSecureContext(identity.secureContext);
    this.#userServicesCaller.transport.useSecureContext(identity.secureContext);
    this.#identity = identity;
  }

  /** Ends every connection. Calls under way, and any made later, fail with `client_closed`. */
  close(): void {
    this.#caller.transport.close();
    this.#userServicesCaller.transport.close();
    this.#trials.close();
    this.#stopReportingExpiry();
  }

  /** VIP's clock. The cheapest call, and the one to monitor with. */
  getServerTime(args: Args.CallOptions = {}): Promise<Results.ServerTimeResult> {
    return this.#caller.call(provisioning.getServerTime, args);
  }

  /** Checks a code, or a temporary code, and uses it up. A wrong code counts towards locking the credential. */
  validate(args: Args.ValidateArgs): Promise<Results.ValidateResult> {
    return this.#caller.call(validation.validate, args);
  }

  /** Checks one code against two to five credentials, and says which credential matched. */
  validateMultiple(args: Args.ValidateMultipleArgs): Promise<Results.ValidateMultipleResult> {
    return this.#caller.call(validation.validateMultiple, args);
  }

  /** Checks a signer's response to a challenge. */
  validateCR(args: Args.ValidateCRArgs): Promise<Results.ValidateCRResult> {
    return this.#caller.call(validation.validateCR, args);
  }

  /** Resynchronizes a VIP token that has drifted, from two codes in a row. */
  synchronize(args: Args.SynchronizeArgs): Promise<Results.CallResult> {
    return this.#caller.call(validation.synchronize, args);
  }

  /** Checks a code for the help desk, even on a locked credential. Not for logins. */
  checkOtp(args: Args.CheckOtpArgs): Promise<Results.CheckOtpResult> {
    return this.#caller.call(management.checkOtp, args);
  }

  /** Adds a phone or a service credential to the account, with a first code for `activateToken`. */
  register(args: Args.RegisterArgs): Promise<Results.RegisterResult> {
    return this.#caller.call(provisioning.register, args);
  }

  /** Sends a new code to a phone, or returns the code of a service credential. The previous code stops working. */
  sendOtp(args: Args.SendOtpArgs): Promise<Results.SendOtpResult> {
    return this.#caller.call(validation.sendOtp, args);
  }

  /** Enables a new or inactive credential. If `sameInitialState` is true, the code may not have been checked. */
  activateToken(args: Args.ActivateTokenArgs): Promise<Results.StateChangeResult> {
    return this.#caller.call(management.activateToken, args);
  }

  /** Retires a credential from the account, until it is activated again. */
  deactivateToken(args: Args.ReasonArgs): Promise<Results.StateChangeResult> {
    return this.#caller.call(management.deactivateToken, args);
  }

  /** Suspends a credential, until `enableToken`. Its temporary code still works. */
  disableToken(args: Args.ReasonArgs): Promise<Results.StateChangeResult> {
    return this.#caller.call(management.disableToken, args);
  }

  /** Enables a disabled credential. */
  enableToken(args: Args.CredentialArgs): Promise<Results.StateChangeResult> {
    return this.#caller.call(management.enableToken, args);
  }

  /** Enables a credential that too many wrong codes have locked. */
  unlockToken(args: Args.CredentialArgs): Promise<Results.StateChangeResult> {
    return this.#caller.call(management.unlockToken, args);
  }

  /** A credential's state, and all else that VIP knows of it. */
  getTokenInformation(args: Args.CredentialArgs): Promise<Results.TokenInformation> {
    return this.#caller.call(management.getTokenInformation, args);
  }

  /** Gives a credential a temporary code of your choosing, or clears it. */
  setTemporaryPassword(args: Args.SetTemporaryPasswordArgs): Promise<Results.CallResult> {
    return this.#caller.call(management.setTemporaryPassword, args);
  }

  /** Has VIP make a temporary code for a credential. */
  generateTemporaryPassword(
    args: Args.GenerateTemporaryPasswordArgs,
  ): Promise<Results.TemporaryPasswordResult> {
    return this.#caller.call(management.generateTemporaryPassword, args);
  }

  /** Has VIP make a temporary code for a credential and send it to a phone. */
  sendTemporaryPassword(args: Args.SendTemporaryPasswordArgs): Promise<Results.CallResult> {
    return this.#caller.call(management.sendTemporaryPassword, args);
  }

  /** Changes when a credential's temporary code expires. */
  setTemporaryPwdExpiration(args: Args.SetTemporaryPwdExpirationArgs): Promise<Results.CallResult> {
    return this.#caller.call(management.setTemporaryPwdExpiration, args);
  }

  /** When a credential's temporary code expires. */
  getTemporaryPwdExpiration(args: Args.CredentialArgs): Promise<Results.ExpirationResult> {
    return this.#caller.call(management.getTemporaryPwdExpiration, args);
  }

  /** Places a call that reads out a transaction and asks the user to confirm it. */
  submitTxnVerification(args: Args.SubmitTxnVerificationArgs): Promise<Results.SubmitTxnVerificationResult> {
    return this.#caller.call(transactions.submitTxnVerification, args);
  }

  /** How a `submitTxnVerification` call ended. Rejects with `call_in_progress` until then. */
  pollTxnVerification(args: Args.PollTxnVerificationArgs): Promise<Results.PollTxnVerificationResult> {
    return this.#caller.call(transactions.pollTxnVerification, args);
  }

  /** Sends a code for one transaction, by SMS or voice. */
  deliverTxnOtp(args: Args.DeliverTxnOtpArgs): Promise<Results.DeliverTxnOtpResult> {
    return this.#caller.call(transactions.deliverTxnOtp, args);
  }

  /** Checks a code from `deliverTxnOtp`. VIP may limit neither guesses nor reuse, so limit both yourself. */
  verifyTxnOtp(args: Args.VerifyTxnOtpArgs): Promise<Results.CallResult> {
    return this.#caller.call(transactions.verifyTxnOtp, args);
  }

  /** Sends a push to the VIP Access phone app. That approves nothing: `pollPushStatus` gives the user's answer. */
  authenticateCredentials(
    args: Args.AuthenticateCredentialsArgs,
  ): Promise<Results.AuthenticateCredentialsResult> {
    return this.#userServicesCaller.call(push.authenticateCredentials, args);
  }

  /** Resolves if the user approved the push, perhaps more than once. Rejects with `push_waiting` until they answer. */
  pollPushStatus(args: Args.PollPushStatusArgs): Promise<Results.PollPushStatusResult> {
    return this.#userServicesCaller.call(push.pollPushStatus, args);
  }

  /** Whether a VIP token can receive a push. */
  getCredentialInfo(args: Args.GetCredentialInfoArgs): Promise<Results.CredentialInfo> {
    return this.#userServicesCaller.call(push.getCredentialInfo, args);
  }

  /** A user in VIP's directory: their state, and the credentials that are bound to them. */
  getUserInfo(args: Args.GetUserInfoArgs): Promise<Results.UserInfo> {
    return this.#userServicesCaller.call(directory.getUserInfo, args);
  }

  /**
   * Checks a code against all of a directory user's credentials and their temporary code, and uses it up.
   * A wrong code counts against every one of the credentials, and may lock the user.
   */
  authenticateUser(args: Args.AuthenticateUserArgs): Promise<Results.AuthenticateUserResult> {
    return this.#userServicesCaller.call(directory.authenticateUser, args);
  }
}
