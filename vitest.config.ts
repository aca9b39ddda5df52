import { defineConfig } from 'vitest/config';

const limits = { testTimeout: 120_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    // Built code runs as Node loads it; transforming it would slow the numerical kernels.
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    coverage: {
      enabled: Boolean(process.env.COVERAGE),
      provider: 'custom',
      customProviderModule: './test/support/coverage.ts',
      include: ['dist/index.js', 'dist/{cli,studies,coordinator,agent,shared}/**/*.js'],
      exclude: ['**/generated/**'],
      reporter: ['text-summary', 'html', 'lcovonly'],
    },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/conformance/**', 'test/browser/**', 'test/kernels/**'],
          ...limits,
        },
      },
      {
        extends: true,
        test: { name: 'conformance', include: ['test/conformance/**/*.test.ts'], ...limits },
      },
      {
        extends: true,
        test: { name: 'browser', include: ['test/browser/**/*.test.ts'], ...limits },
      },
      {
        // For `npm run test:kernels`, which gives it kernels with bounds checks.
        extends: true,
        test: {
          name: 'kernels',
          include: ['test/{kernels,linalg,solver,partitioner,formulations}/*.test.ts'],
          ...limits,
        },
      },
    ],
  },
});
