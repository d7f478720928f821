import { readFileSync } from 'node:fs';

const read = (file) => JSON.parse(readFileSync(new URL(file, import.meta.url), 'utf8'));

const shared = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { ...read('.swcrc'), swcrc: false }] },
  moduleNameMapper: Object.fromEntries(
    Object.entries(read('tsconfig.base.json').compilerOptions.paths).map(([alias, [path]]) => [
      `^${alias}$`,
      `<rootDir>/${path}`,
    ]),
  ),
};

export default {
  testTimeout: 120_000,
  maxWorkers: 2,
  projects: [
    { ...shared, displayName: 'unit', testMatch: ['<rootDir>/{apps,libs}/**/*.spec.ts'] },
    {
      ...shared,
      displayName: 'system',
      testMatch: ['<rootDir>/test/**/*.spec.ts'],
      globalSetup: '<rootDir>/test/start-servers.js',
      globalTeardown: '<rootDir>/test/stop-servers.js',
    },
  ],
};
