import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

const eslint = new ESLint({
  cwd: ROOT,
  overrideConfig: {
    languageOptions: { parserOptions: { projectService: false } },
    rules: { '@typescript-eslint/no-floating-promises': 'off' },
  },
});

test.each([
  ['gpu/a.ts', '../cpu/machine.js', ['layers/direction']],
  ['engine/a.ts', '../stages/descriptors.js', ['layers/direction']],
  ['stages/rules/a.ts', '../../backend/decoders.js', ['layers/direction']],
  ['code/a.ts', '../index.js', ['layers/direction']],
  ['api/a.ts', 'node:fs', ['no-restricted-imports']],
  ['stages/rules/a.ts', '../code/slots.js', []],
  ['gpu/a.ts', '../workers/worker-pool.js', []],
])('ESLint on src/%s importing %s reports %j', async (file, imported, rules) => {
  const [{ messages }] = await eslint.lintText(`export * from '${imported}';\n`, { filePath: `${ROOT}src/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(rules);
});
