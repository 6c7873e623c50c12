import { randomUUID } from 'node:crypto';
import { hotp, timeStep } from './otp';

/* The phone's authenticator app. VIP knows nothing of its entries, so no operation of the service reads them. */

const MAX_ENTRIES = 50;
const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
const MIN_SECRET_CHARACTERS = 16;
const SUPPORTED = { algorithm: 'SHA1', digits: '6', period: '30' };

interface Entry {
  name: string;
  issuer: string | undefined;
  secretHex: string;
}

export interface EntryView extends Omit<Entry, 'secretHex'> {
  id: string;
  code: string;
  nextCode: string;
}

function base32ToHex(written: string): string {
  const secret = written.replace(/[\s=-]/g, '').toUpperCase();
  if (!/^[A-Z2-7]*$/.test(secret))
    throw new Error('A key has only the letters A to Z and the digits 2 to 7.');
  if (secret.length < MIN_SECRET_CHARACTERS)
    throw new Error(`A key has at least ${MIN_SECRET_CHARACTERS} characters.`);
  const bits = secret.replace(/./g, (digit) => BASE32.indexOf(digit).toString(2).padStart(5, '0'));
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => parseInt(byte, 2))).toString('hex');
}

function labelOf({ pathname }: URL): string {
  try {
    return decodeURIComponent(pathname.slice(1));
  } catch {
    throw new Error('The name in that URI is not properly percent-encoded.');
  }
}

function readUri(written: string): Entry {
  const uri = URL.canParse(written) ? new URL(written) : undefined;
  if (uri?.protocol !== 'otpauth:' || uri.host.toLowerCase() !== 'totp')
    throw new Error('The URI must begin with otpauth://totp/.');
  const { searchParams } = uri;
  for (const [name, supported] of Object.entries(SUPPORTED)) {
    if ((searchParams.get(name) ?? supported).toUpperCase() !== supported)
      throw new Error(`This app supports only ${name}=${supported}.`);
  }
  const secret = searchParams.get('secret');
  if (!secret) throw new Error('That URI lacks the parameter secret.');
  // As in real apps, what comes before the label's first colon is the issuer, unless a parameter names another.
  const [, prefix, name = ''] = /^(?:([^:]*):)?(.*)$/s.exec(labelOf(uri)) ?? [];
  const issuer = [searchParams.get('issuer') ?? '', prefix].find(Boolean);
  return { name: name.trim(), issuer, secretHex: base32ToHex(secret) };
}

export class Authenticator {
  private readonly entries = new Map<string, Entry>();

  /** Takes an `otpauth://` URI or a key in base32, and gives the entry's id. A key that is known keeps its entry. */
  add(written: string): string {
    const entry = /[:/?]/.test(written)
      ? readUri(written)
      : { name: '', issuer: undefined, secretHex: base32ToHex(written) };
    const [knownId, known] = [...this.entries].find(([, each]) => each.secretHex === entry.secretHex) ?? [];
    if (!known && this.entries.size >= MAX_ENTRIES)
      throw new Error(`The app holds at most ${MAX_ENTRIES} entries. Remove one first.`);
    const id = knownId ?? randomUUID();
    const unnamed = known ?? { ...entry, name: `Key ${id.slice(0, 4)}` };
    this.entries.set(id, entry.name ? entry : unnamed);
    return id;
  }

  remove(id: string): void {
    if (!this.entries.delete(id)) throw new Error('There is no such entry.');
  }

  show(milliseconds: number): EntryView[] {
    const step = timeStep(milliseconds);
    return [...this.entries].map(([id, { name, issuer, secretHex }]) => ({
      id,
      name,
      issuer,
      code: hotp(secretHex, step),
      nextCode: hotp(secretHex, step + 1),
    }));
  }

  clear(): void {
    this.entries.clear();
  }
}
