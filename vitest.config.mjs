import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    globalSetup: 'test/support/report-missing-tools.mjs',
    setupFiles: 'test/support/isolate-environment.mjs',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests mostly wait for child processes, so every core can take a file.
    maxWorkers: '100%',
    // The built package is loaded by Node, as users load it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
