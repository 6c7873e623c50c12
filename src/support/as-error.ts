/** Wraps a thrown primitive in an `Error`, since Express and Passport take a falsy error, or `'route'`, for "go on". */
export function asError(thrown: unknown): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return new Error(`A function threw ${typeof thrown === 'string' ? `"${thrown}"` : String(thrown)}.`);
}
