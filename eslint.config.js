import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

const tests = ['**/*.spec.ts', 'test/**', 'tools/**', '**/testing/**'];

const layers = {
  rules: [],
  pure: ['rules'],
  platform: ['platform'],
  testing: ['platform'],
  domain: ['rules', 'pure', 'platform', 'domain'],
  service: ['platform', 'domain'],
  cli: ['platform', 'service'],
};

/** Nx's tags apply to whole libraries; this holds each importer to its own entry points. */
const entryPoints = (files, allowed) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            group: ['@tenure/*/api', '@tenure/*/service', ...allowed.map((entry) => `!@tenure/${entry}`)],
            message: "Use the library's contract: `api` is for the gateway, and `service` for the library's own app.",
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist', '.nx', '.tenure', '.build-*', 'coverage', 'apps/console/src/api/schema.d.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['{apps,libs}/**/*.{ts,tsx}'],
    ignores: tests,
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ['./tsconfig.json', './apps/console/tsconfig.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off',
      // Entities and inputs are classes only for their decorators. Their values are plain data.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-misused-spread': 'off',
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['{apps,libs}/**/*.ts'],
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': [
        'error',
        {
          checkDynamicDependenciesExceptions: ['@tenure/.*'],
          depConstraints: Object.entries(layers).map(([layer, allowed]) => ({
            sourceTag: `layer:${layer}`,
            onlyDependOnLibsWithTags: allowed.map((name) => `layer:${name}`),
          })),
        },
      ],
    },
  },
  {
    files: ['apps/console/**/*.{ts,tsx}'],
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      'no-restricted-imports': [
        'error',
        { patterns: [{ group: ['@tenure/*'], message: 'The console uses the public API alone.' }] },
      ],
    },
  },
  {
    files: ['libs/rules/**/*.ts'],
    ignores: tests,
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: '^[^.]', message: 'Rules import nothing.' }] }] },
  },
  {
    files: ['libs/accounts/**/*.ts'],
    ignores: tests,
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(?!\\.|@tenure/rules$)', message: 'A pure library imports only the rules.' }] },
      ],
    },
  },
  { ...entryPoints(['libs/**/*.ts'], []), ignores: ['libs/rules/**', 'libs/accounts/**'] },
  entryPoints(['apps/gateway/**/*.ts'], ['*/api']),
  entryPoints(
    ['apps/lifecycle/**/*.ts'],
    ['lifecycle/service', 'operations/service', 'intake/service', 'provisioning/service'],
  ),
  entryPoints(['apps/provisioning/**/*.ts'], ['provisioning/service', 'intake/service']),
  ...['policies', 'snapshots', 'scheduling', 'governance'].map((name) =>
    entryPoints([`apps/${name}/**/*.ts`], [`${name}/service`]),
  ),
);
