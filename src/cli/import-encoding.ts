import { isAscii, isUtf8 } from 'node:buffer';

export interface Decoded {
  /** The text in UTF-8, with no byte-order mark. */
  utf8: Buffer;
  /** Set if nothing in the file says which encoding it has. */
  isGuess: boolean;
}

const SAVE_AGAIN = 'Save it as "CSV UTF-8".';

/** The first bytes of files that are no CSV, or none that we read. */
const SIGNATURES = {
  '504b0304': 'a workbook or an archive',
  d0cf11e0: 'an Excel workbook',
  fffe0000: 'in UTF-32',
  '0000feff': 'in UTF-32',
};

/** Without a mark, UTF-16 shows by the zero beside each comma, digit and Latin letter. */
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

/** Read as either, a file that was pasted together from two encodings would name users who don't exist. */
function refuseMixed(bytes: Buffer): void {
  const lines = bytes
    .toString('latin1')
    .split(/\r\n?|\n/)
    .map((line) => Buffer.from(line, 'latin1'));
  const good = lines.findIndex((line) => !isAscii(line) && isUtf8(line));
  if (good === -1) return;
  const bad = lines.findIndex((line) => !isUtf8(line));
  throw new Error(`Line ${good + 1} is in UTF-8, and line ${bad + 1} is not. Correct its accented letters.`);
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
