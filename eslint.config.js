import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Imports point down this list. */
const LAYERS = ['cli', 'library', 'studies', 'coordinator', 'agent', 'shared'];

const forbidImports = (files, folders, message, ignores = []) => ({
  files: [files],
  ignores,
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^(\\.\\./)+(${folders.join('|')})/`, message }] },
    ],
  },
});

const GRID_FOLDERS = ['network', 'formats', 'areas', 'formulations', 'algorithms', 'transport'];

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
  { files: LAYERS.slice(1).map((layer) => `${layer}/**`), rules: { 'no-console': 'error' } },
  LAYERS.slice(1).map((layer, above) =>
    forbidImports(`${layer}/**`, LAYERS.slice(0, above + 1), 'Imports point down the layers.'),
  ),
  forbidImports(
    'coordinator/**',
    ['cli', 'library', 'studies', 'agent'],
    'Imports point down the layers, and only the launcher knows the agent.',
    ['coordinator/agents/launcher.ts'],
  ),
  forbidImports(
    'shared/numerics/solver/**',
    [...LAYERS, ...GRID_FOLDERS],
    'The solver knows nothing of grids.',
  ),
  forbidImports(
    'shared/numerics/linalg/**',
    [...LAYERS, ...GRID_FOLDERS, 'solver'],
    'Linear algebra knows nothing of solvers.',
  ),
);
