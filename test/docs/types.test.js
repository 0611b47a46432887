import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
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
