import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = fileURLToPath(new URL('src', import.meta.url));

/** The folders of src/. Each may import only from earlier rows, as docs/architecture.md lists them. */
const LAYERS = [
  ['nr', 'channel'],
  ['code'],
  ['estimate', 'engine'],
  ['stages'],
  ['backend'],
  ['workers'],
  ['cpu', 'gpu', 'design'],
  ['settings'],
  ['results'],
  ['simulate', 'io'],
  ['plot', 'receive', 'cells'],
  ['api'],
  ['runner', 'app'],
  ['node'],
  ['cli'],
];
const MAY_USE_NODE = ['node', 'cli'];

/** A subfolder may have a layer's name, so the rule looks at where an import leads. */
const importDirection = {
  meta: { schema: [{ type: 'array' }] },
  create(context) {
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const [folder, ...rest] = relative(SOURCE, resolve(dirname(context.filename), source.value)).split(sep);
      const isAllowed =
        rest.length === 0
          ? folder !== 'index.js' || context.options[0].includes('api')
          : context.options[0].includes(folder);
      if (!isAllowed) context.report({ node: source, message: `This folder may not import from src/${folder}.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
const layers = { rules: { direction: importDirection } };

function importRules(folder, below) {
  const node = { group: ['node:*', 'playwright-core', 'webgpu'], message: 'Only cli/ and node/ may depend on Node.' };
  return {
    files: [folder ? `src/${folder}/**/*.{ts,tsx}` : 'src/*.ts'],
    plugins: { layers },
    rules: {
      'layers/direction': ['error', [folder, ...below]],
      'no-restricted-imports': ['error', { patterns: MAY_USE_NODE.includes(folder) ? [] : [node] }],
    },
  };
}

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  LAYERS.flatMap((layer, level) => layer.map((folder) => importRules(folder, LAYERS.slice(0, level).flat()))),
  // The files at the top of src/ are for every layer, but for the index.
  { ...importRules('', []), ignores: ['src/index.ts'] },
);
