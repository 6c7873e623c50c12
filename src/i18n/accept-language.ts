/** Far more than a browser sends. What follows is the least wanted. */
const MAX_LENGTH = 256;

const RANGE = /^([a-z]{2,8}(?:-[a-z0-9]{1,8})*)(?:\s*;\s*q=([\d.]+))?$/;

/** The tags of an `Accept-Language` header, in lower case, the most wanted first. Garbage is left out. */
export function wantedTags(header: string): string[] {
  return header
    .slice(0, MAX_LENGTH)
    .toLowerCase()
    .replaceAll('_', '-')
    .split(',')
    .map((range) => {
      const [, tag = '', quality = '1'] = RANGE.exec(range.trim()) ?? [];
      return { tag, quality: Number(quality) };
    })
    .filter(({ tag, quality }) => tag !== '' && quality > 0)
    .sort((a, b) => b.quality - a.quality)
    .map(({ tag }) => tag);
}

/** `zh-Hant-TW`, `zh-Hant`, `zh`. */
export function lineageOf(tag: string): string[] {
  const parts = tag.split('-');
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join('-'));
}
