import type { FactorKind } from './kind';

/** A factor that a later release stored. It keeps the password from being enough, and is never offered. */
export const unknown: FactorKind = {
  identity: ({ type, credential }) => [type, credential],
  hint: () => '••••',
  countsAsEnrolled: true,
  methods: [],
};
