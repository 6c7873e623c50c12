import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    // The example app imports the package by its name; under test that name means the source.
    alias: [
      { find: /^passport-symantec-vip$/, replacement: source('index.ts') },
      { find: /^passport-symantec-vip\/(.+)$/, replacement: source('$1') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 90_000,
  },
});
