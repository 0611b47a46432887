import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { describeExports } from '../../scripts/build-reference.js';
import { ROOT } from '../support/cli.js';

test("the published types import no other package, whose own might not suit a user's compiler", () => {
  const [files, packages] = [new Set([join(ROOT, 'dist/types/index.d.ts')]), new Set()];
  for (const file of files) {
    for (const [, name] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)['"]/g)) {
      if (name.startsWith('.')) files.add(join(dirname(file), name.replace(/\.js$/, '.d.ts')));
      else packages.add(name);
    }
  }
  expect(files.size).toBeGreaterThan(20);
  expect([...packages]).toEqual([]);
});

test('every export has a doc comment, and an editor shows the help of an option', () => {
  const exports = describeExports();
  expect(exports.length).toBeGreaterThan(100);
  expect(exports.filter(({ doc }) => !doc).map(({ name }) => name)).toEqual([]);
  const declared = readFileSync(join(ROOT, 'dist/types/simulate/config/experiment.d.ts'), 'utf8');
  expect(declared).toMatch(/Picks the messages and the noise.*Default: 1. \*\/\s+seed:/);
});
