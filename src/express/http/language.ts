import express from 'express';

/** Far more than a browser sends. What follows is the least wanted. */
const MAX_LENGTH = 256;

/** The tags in an `Accept-Language` header, or in what the option `locale` gave, the most wanted first. */
export function wantedLanguages(wanted: unknown): string[] {
  if (typeof wanted !== 'string') return [];
  // Express would read the malformed weight 1.2.3 as 1.2, and rank it first.
  const header = wanted.slice(0, MAX_LENGTH).replace(/q=\d*\.\d*\./gi, 'q=0;');
  const accepts: () => string[] = Reflect.get(express.request, 'acceptsLanguages');
  return accepts.call({ headers: { 'accept-language': header } });
}
