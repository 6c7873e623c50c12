/** The option `csp`: sources to add to the pages' Content Security Policy, by directive. */
export type CspSources = Readonly<Record<string, readonly string[]>>;

const NONE = "'none'";

/** `formTargets` is unset on a page whose forms may lead anywhere. */
export function securityHeaders(
  nonce: string,
  formTargets: readonly string[] | undefined,
  added: CspSources = {},
): Record<string, string> {
  const own = ["'self'", `'nonce-${nonce}'`];
  const policy = new Map([
    ['default-src', [NONE]],
    ['script-src', own],
    ['style-src', own],
    ['img-src', ["'self'", 'data:']],
    ['font-src', ["'self'"]],
    ['connect-src', ["'self'"]],
    ['form-action', ["'self'", ...(formTargets ?? [])]],
    ['frame-ancestors', [NONE]],
    ['base-uri', [NONE]],
  ]);
  for (const [directive, sources] of Object.entries(added)) {
    // Browsers ignore 'unsafe-inline' beside a nonce.
    const isOverridden = (source: string): boolean =>
      source === NONE || (source.startsWith("'nonce-") && sources.includes("'unsafe-inline'"));
    // A directive such as script-src-elem overrides script-src, so it starts with script-src's sources.
    const before = policy.get(directive) ?? policy.get(directive.replace(/-elem$/, '')) ?? [];
    const kept = before.filter((source) => sources.length === 0 || !isOverridden(source));
    policy.set(directive, [...new Set([...kept, ...sources])]);
  }
  if (!formTargets) policy.delete('form-action');

  return {
    'Cache-Control': 'no-store',
    'Content-Security-Policy': [...policy].map((entry) => entry.flat().join(' ')).join('; '),
    // Step-up finds its way back to a form by the Referer.
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
    ...(policy.get('frame-ancestors')?.includes(NONE) && { 'X-Frame-Options': 'DENY' }),
  };
}
