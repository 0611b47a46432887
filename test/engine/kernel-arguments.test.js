import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { surveyKernels } from '../../scripts/check-kernels.js';

const read = (path) => readFileSync(path, 'utf8');
const placeOf = (path, text) => `${path}:${read(path).split(text)[0].split('\n').length}`;

test("the build types a kernel's arguments by its stage, refuses others, and check reaches every kernel", async () => {
  const [profiles, bits] = ['assembly/link/profiles.ts', 'assembly/common/bits.ts'];
  const edits = {
    [profiles]: ['splat(params.level)', 'splat(params.lvl)'],
    [bits]: ['set(words, w, i32x4.splat(0))', 'set(params.decided, w, i32x4.splat(0))'],
    'assembly/decoders/bp.ts': [/$/, 'export function idle(): void {\n}\n'],
  };
  const { faults, unreached, kernels } = await surveyKernels((path) =>
    read(path).replace(...(edits[path] ?? ['', ''])),
  );
  expect(faults.toSorted()).toEqual([
    `${placeOf(bits, edits[bits][0])} takes decided, which the zeroCodeword stage does not declare`,
    `${placeOf(profiles, edits[profiles][0])} takes lvl, which the fillNoise stage does not declare`,
  ]);
  expect(['mean', 'hold', 'levelsEnd'].map((name) => kernels.get('drawTrace').types.get(name))).toEqual([
    'f32',
    'usize',
    'usize',
  ]);
  expect(kernels.get('bp').types.get('isFirst')).toBe('bool');
  expect(unreached).toEqual(['idle']);
});
