import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** The names under which each supported version is installed. */
const HOSTS = {
  express: { 4: 'express-4', 5: 'express' },
  passport: { 0.5: 'passport-0.5', 0.6: 'passport-0.6', 0.7: 'passport' },
};

/** `EXPRESS_VERSION=4 PASSPORT_VERSION=0.5` gives those versions to the tests and the source alike. */
const hostAliases = Object.entries(HOSTS).flatMap(([name, installed]) => {
  const variable = `${name.toUpperCase()}_VERSION`;
  const version = process.env[variable];
  if (version === undefined) return [];
  if (!Object.hasOwn(installed, version)) {
    throw new Error(`${variable} must be one of ${Object.keys(installed).join(', ')}.`);
  }
  return { find: new RegExp(`^${name}(?=$|/)`), replacement: installed[version] };
});

export default defineConfig({
  resolve: {
    alias: [
      // The example app imports the package by its name; under test that name means the source.
      { find: /^passport-symantec-vip$/, replacement: source('index.ts') },
      { find: /^passport-symantec-vip\/(.+)$/, replacement: source('$1') },
      ...hostAliases,
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Most tests wait on servers, so even two cores serve two files at once.
    maxWorkers: Math.max(2, Math.min(6, availableParallelism() - 1)),
    testTimeout: 60_000,
    hookTimeout: 90_000,
  },
});
