import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

const eslint = new ESLint({
  cwd: ROOT,
  overrideConfig: {
    languageOptions: { parserOptions: { projectService: false } },
    rules: { '@typescript-eslint/no-floating-promises': 'off', '@typescript-eslint/no-base-to-string': 'off' },
  },
});

test.each([
  ['engine/plan/a.ts', '../../decoders/scan.js', ['layers/direction']],
  ['decoders/a.ts', '../engine/backend.js', ['layers/direction']],
  ['code/a.ts', '../index.js', ['layers/direction']],
  ['decode/a.ts', 'node:fs', ['no-restricted-imports']],
  ['decode/a.ts', './no --column.js', ['no-restricted-syntax']],
  ['decoders/a.ts', '../code/stages/slots.js', []],
  ['engine/gpu/a.ts', '../plan/stage.js', []],
])('ESLint on src/%s importing %s reports %j', async (file, imported, rules) => {
  const [{ messages }] = await eslint.lintText(`export * from '${imported}';\n`, { filePath: `${ROOT}src/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(rules);
});

test('no file of src/ imports itself by way of others, not even for a type', () => {
  const source = new URL('../../src/', import.meta.url);
  const importsOf = new Map();
  for (const file of readdirSync(source, { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
    const paths = readFileSync(new URL(file, source), 'utf8').matchAll(/(?:from |import\()'(?:(\..*)\.js|#platform)'/g);
    const targets = [...paths].map(([, path]) => (path ? posix.join(posix.dirname(file), path) : 'node/platform'));
    importsOf.set(file.replace(/\.tsx?$/, ''), targets);
  }
  const [cycles, cleared] = [[], new Set()];
  function visit(file, way) {
    if (way.includes(file)) return cycles.push([...way.slice(way.indexOf(file)), file].join(' → '));
    if (!cleared.has(file)) for (const next of importsOf.get(file)) visit(next, [...way, file]);
    cleared.add(file);
  }
  for (const file of importsOf.keys()) visit(file, []);
  expect([cleared.size > 200, cycles]).toEqual([true, []]);
});
