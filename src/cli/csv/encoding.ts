import { isAscii, isUtf8 } from 'node:buffer';

export interface Decoded {
  /** The text in UTF-8, with no byte-order mark. */
  utf8: Buffer;
  /** Set if nothing in the file says which encoding it has. */
  isGuess: boolean;
}

const CR = 0x0d;
const LF = 0x0a;
const SAVE_AGAIN = 'Save it as "CSV UTF-8".';

/** The first bytes of files that are no CSV, or none that we read. */
const SIGNATURES = {
  '504b0304': 'a workbook or an archive',
  d0cf11e0: 'an Excel workbook',
  fffe0000: 'in UTF-32',
  '0000feff': 'in UTF-32',
};

/** Without a byte-order mark, UTF-16 is recognised by the zero beside each comma, digit and Latin letter. */
function utf16Order(bytes: Buffer): string | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') return mark === 'fffe' ? 'utf-16le' : 'utf-16be';
  const start = bytes.subarray(0, 1024);
  const zerosAt = (parity: number): number =>
    start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > start.length / 8) return 'utf-16le';
  return zerosAt(0) > start.length / 8 ? 'utf-16be' : undefined;
}

function decode(bytes: Buffer, encoding: string): Buffer {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Unless it streams, Node reads Windows-1252 as Latin-1 in some releases, and loses € and curly quotes.
    return Buffer.from(decoder.decode(bytes, { stream: true }) + decoder.decode());
  } catch (cause) {
    throw new Error(`The file is damaged: it is not valid ${encoding.toUpperCase()}. ${SAVE_AGAIN}`, {
      cause,
    });
  }
}

/** Refuses a file that mixes two encodings: whichever we chose, some user names would be garbled. */
function refuseMixed(bytes: Buffer): void {
  let good: number | undefined;
  let bad: number | undefined;
  // One line at a time: a list of all lines would take a hundred times the size of a file of short ones.
  for (let start = 0, end = 0, line = 1; end <= bytes.length; end++) {
    if (end < bytes.length && bytes[end] !== CR && bytes[end] !== LF) continue;
    if (end > start) {
      const text = bytes.subarray(start, end);
      if (!isUtf8(text)) bad ??= line;
      else if (!isAscii(text)) good ??= line;
    }
    if (good && bad) {
      throw new Error(`Line ${good} is in UTF-8, and line ${bad} is not. Correct its accented letters.`);
    }
    if (bytes[end] === CR && bytes[end + 1] === LF) end++;
    start = end + 1;
    line++;
  }
}

/** Reads UTF-8, UTF-16 or Windows-1252. */
export function toUtf8(bytes: Buffer): Decoded {
  const kind = Object.entries(SIGNATURES).find(([start]) => bytes.toString('hex', 0, 4) === start)?.[1];
  if (kind) throw new Error(`The file is ${kind}. ${SAVE_AGAIN}`);

  const order = utf16Order(bytes);
  if (order) return { utf8: decode(bytes, order), isGuess: false };
  if (isUtf8(bytes)) {
    return { utf8: bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0), isGuess: false };
  }
  refuseMixed(bytes);
  return { utf8: decode(bytes, 'windows-1252'), isGuess: true };
}
