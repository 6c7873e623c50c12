import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/release/*.check.ts'], maxWorkers: 2, testTimeout: 180_000, hookTimeout: 90_000 },
});
