/** As much of CBOR (RFC 8949) as an authenticator writes. */
export type Cbor = number | string | Uint8Array | Map<number | string, Cbor>;

function head(majorType: number, count: number): Buffer {
  const type = majorType << 5;
  if (count < 24) return Buffer.from([type | count]);
  return Buffer.from(count < 256 ? [type | 24, count] : [type | 25, count >> 8, count & 0xff]);
}

export function toCbor(value: Cbor): Buffer {
  if (typeof value === 'number') return value < 0 ? head(1, -1 - value) : head(0, value);
  if (value instanceof Map) return Buffer.concat([head(5, value.size), ...[...value].flat().map(toCbor)]);
  const bytes = Buffer.from(value);
  return Buffer.concat([head(typeof value === 'string' ? 3 : 2, bytes.length), bytes]);
}
