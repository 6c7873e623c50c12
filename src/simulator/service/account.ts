import { checkKeys, matching, oneOf } from '../arguments';
import { Refusal } from '../refusal';
import type { Settings } from '../settings';
import type { PhoneOptions, PhoneType, TokenOptions } from '../credential-types';
import type { InboxMessage, LoggedCall } from '../types';
import type { Address } from '../wire/fields';
import { PHONE_NUMBER } from '../wire/requests';
import { Authenticator } from './authenticator';
import { Clock } from './clock';
import { Directory } from './directory';
import { Phone } from './phone';
import { Push } from './push';
import { Token } from './token';
import type { UserEnvironment } from './user';
import { VoiceCall } from './voice-call';

/** A code sent by DeliverTxnOTP. */
export interface TransactionCode {
  code: string;
  expiresAt: number;
  misses: number;
  isUsed: boolean;
}

export const ID_FORMATS: Record<PhoneType, RegExp> = {
  sms: /^\d{5,20}$/,
  voice: PHONE_NUMBER,
  service: /^[a-z\d]+$/i,
};

const MAX_TRANSACTIONS = 10_000;

/** The service keeps service IDs in upper case. */
const phoneKey = (id: string, type: PhoneType): string => `${type} ${id.toUpperCase()}`;

/** A number as people write it, in the form that VIP takes. */
const tidy = (number: unknown): string => String(number).replace(/[\s+()-]/g, '');

/** Everything that the service remembers. */
export class Account implements UserEnvironment {
  readonly clock = new Clock();
  readonly tokens = new Map<string, Token>();
  readonly directory: Directory = new Directory(this);
  readonly transactions = new Map<string, VoiceCall | TransactionCode | Push>();
  readonly inbox: InboxMessage[] = [];
  readonly calls: LoggedCall[] = [];
  readonly authenticator = new Authenticator();
  private readonly phones = new Map<string, Phone>();
  settings: Settings;

  constructor(private readonly initialSettings: Settings) {
    this.settings = initialSettings;
  }

  get credentials(): (Token | Phone)[] {
    return [...this.tokens.values(), ...this.phones.values()];
  }

  get ringing(): VoiceCall[] {
    return [...this.transactions.values()].filter(
      (call): call is VoiceCall => call instanceof VoiceCall && call.isRinging,
    );
  }

  get pushes(): Push[] {
    return [...this.transactions.values()].filter(
      (push): push is Push => push instanceof Push && push.isWaiting,
    );
  }

  addToken(options: TokenOptions): Token {
    const token = new Token(options, this);
    if (this.tokens.has(token.id)) {
      if (options.id === undefined) return this.addToken(options);
      throw new Error(`The simulator already has a token ${token.id}. Choose another id, or call reset().`);
    }
    this.tokens.set(token.id, token);
    return token;
  }

  token(id: string): Token {
    const token = this.tokens.get(id);
    if (!token) throw new Error(`The simulator has no token ${id}. Make one with addToken().`);
    return token;
  }

  /** Replaces what the service knew of that number. Users who had the number keep it. */
  addPhone(options: PhoneOptions): Phone {
    checkKeys('addPhone()', options, ['number', 'type', 'state']);
    const type = oneOf('type', options.type ?? 'sms', ['sms', 'voice', 'service']);
    const expected = type === 'service' ? 'letters and digits' : '5 to 20 digits, with the country code';
    const id = matching('number', options.number && tidy(options.number), ID_FORMATS[type], expected);
    const phone = new Phone(type === 'service' ? id.toUpperCase() : id, type, this);
    phone.state = options.state ?? 'enabled';
    this.phones.set(phoneKey(id, type), phone);
    for (const { binding } of this.directory.bindingsOf(phone)) binding.credential = phone;
    return phone;
  }

  findPhone(id: string, type: PhoneType): Phone | undefined {
    return this.phones.get(phoneKey(id, type));
  }

  phone(number: string, type: PhoneType): Phone {
    const phone = this.findPhone(tidy(number), type);
    if (!phone)
      throw new Error(`The simulator has no such ${type} credential. Register it, or use addPhone().`);
    return phone;
  }

  holds(credential: Token | Phone): boolean {
    const { id } = credential;
    return (
      credential === (credential instanceof Token ? this.tokens.get(id) : this.findPhone(id, credential.type))
    );
  }

  giveUpNumber(number: string): void {
    const line = (id: string): string => id.replace(/x.*/, '');
    const phones = [...this.phones.values()].filter(({ id }) => line(id) === line(tidy(number)));
    if (phones.length === 0)
      throw new Error('The simulator has no such number. Register it, or use addPhone().');
    for (const phone of phones) phone.isGivenUp = true;
  }

  /** The credential that a request names. Operations differ in how they refuse an unknown number. */
  credential({ id, type }: Address, unknownNumber: '4e16' | '49f2' = '4e16'): Token | Phone {
    const credential = type === 'token' ? this.tokens.get(id) : this.findPhone(id, type);
    if (!credential) throw new Refusal(type === 'token' ? '49f2' : unknownNumber);
    const isAuthenticatorApp = credential instanceof Token && credential.device === 'authenticator';
    if (isAuthenticatorApp && !this.settings.assume.validateKnowsAuthenticatorApps) throw new Refusal('49f2');
    if (credential.isRevoked) throw new Refusal('4e11');
    return credential;
  }

  addTransaction(id: string, transaction: VoiceCall | TransactionCode | Push): void {
    this.transactions.set(id, transaction);
    if (this.transactions.size <= MAX_TRANSACTIONS) return;
    const [oldest = ''] = this.transactions.keys();
    this.transactions.delete(oldest);
  }

  append<T>(log: T[], entry: T): void {
    if (log.push(entry) > this.settings.logSize) log.shift();
  }

  reset(): void {
    this.settings = this.initialSettings;
    this.clock.reset();
    this.directory.clear();
    this.tokens.clear();
    this.phones.clear();
    this.authenticator.clear();
    this.transactions.clear();
    this.inbox.length = 0;
    this.calls.length = 0;
  }
}
