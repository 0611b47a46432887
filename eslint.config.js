import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = fileURLToPath(new URL('src', import.meta.url));

/** The parts of src/. Each may import from its own row and from earlier ones, as docs/architecture.md lists them. */
const LAYERS = [
  ['options'],
  ['nr', 'link'],
  ['code'],
  ['engine/plan'],
  ['link/stages', 'code/stages', 'decoders', 'estimators'],
  ['engine'],
  ['design'],
  ['simulate/config', 'simulate/results'],
  ['formats'],
  ['plot'],
  ['simulate', 'decode'],
  ['engine/check'],
  ['index', 'worker'],
  ['node', 'app'],
  ['cli'],
];

/** The row of the innermost part that holds a file. */
function layerOf(path) {
  const names = relative(SOURCE, path)
    .replace(/\.\w+$/, '')
    .split(sep);
  const rows = [2, 1].map((depth) => LAYERS.findIndex((row) => row.includes(names.slice(0, depth).join('/'))));
  return rows.find((row) => row >= 0);
}

const importDirection = {
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      if (layerOf(resolve(dirname(context.filename), source.value)) > layerOf(context.filename))
        context.report({ node: source, message: 'This part of src/ may not import from a later layer.' });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

const FLAG = '/(^|[^-\\w])--[a-z]/';

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layers: { rules: { direction: importDirection } } },
    rules: {
      'layers/direction': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      // A note that is put into a plain string would lose its words.
      '@typescript-eslint/no-base-to-string': ['error', { checkUnknown: false }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['src/node/**', 'src/cli/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [{ group: ['node:*', 'playwright-core', 'webgpu'], message: 'Only cli/ and node/ may use Node.' }],
        },
      ],
    },
  },
  {
    files: ['src/**/*.ts'],
    // That file of node/ holds Chrome's flags.
    ignores: ['src/cli/**', 'src/app/**', 'src/node/browser.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `Literal[value=${FLAG}], TemplateElement[value.raw=${FLAG}]`,
          message: 'Only a front end spells a flag: name the setting with say`{setting}`.',
        },
      ],
    },
  },
);
