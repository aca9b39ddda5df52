import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import importX from 'eslint-plugin-import-x';
import tseslint from 'typescript-eslint';

/** By folder: imports between its parts point down the list. */
const LAYERS = {
  '.': ['bench', 'cli', 'index.ts', 'library', 'studies', 'coordinator', 'agent', 'shared'],
  shared: ['transport', 'algorithms', 'model', 'grid', 'numerics', 'support'],
  'shared/algorithms': ['aladin', 'consensus', 'ipm', 'channel'],
  'shared/algorithms/consensus': ['rules', 'admm', 'acceleration', 'runner'],
  'shared/model': ['problems', 'devices', 'formulations'],
  'shared/grid': ['areas', 'formats', 'check', 'network'],
  'shared/numerics': ['solver', 'linalg', 'wasm'],
};

const zones = [
  ...Object.entries(LAYERS).flatMap(([folder, parts]) =>
    parts.slice(1).map((part, above) => ({
      target: `${folder}/${part}`,
      from: parts.slice(0, above + 1).map((higher) => `${folder}/${higher}`),
      message: 'Imports point down the layers.',
    })),
  ),
  {
    target: 'shared/algorithms',
    from: LAYERS['shared/model'].map((part) => `shared/model/${part}`),
    message: 'An algorithm sees an area only through shared/model/area-problem.ts.',
  },
  {
    target: ['coordinator/!(agents)/**', 'coordinator/*.ts'],
    from: 'agent',
    message: 'Only coordinator/agents, which starts them, knows the agent.',
  },
];

export default defineConfig(
  { ignores: ['dist', 'api', 'coverage', '**/generated', 'test/fixtures'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { rules: { eqeqeq: 'error', 'no-undef': 'off' } },
  {
    files: ['**/*.ts'],
    ignores: ['test/**', '*.config.ts', '**/assembly/**', '**/browser/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  { files: LAYERS['.'].slice(3).map((layer) => `${layer}/**`), rules: { 'no-console': 'error' } },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
);
