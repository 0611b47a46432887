import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findKernelFaults } from '../../scripts/check-kernels.js';

test("the build finds a kernel whose arguments are not its stage's, and check reaches every kernel", async () => {
  const edits = {
    'assembly/channel/fill-noise.ts': ['level: f32', 'lvl: f32'],
    'assembly/channel/draw-trace.ts': ['mean: f32', 'mean: u32'],
  };
  const { faults, unreached } = await findKernelFaults((path) =>
    readFileSync(path, 'utf8').replace(...(edits[path] ?? ['', ''])),
  );
  expect(faults.toSorted()).toEqual([
    'assembly/channel/draw-trace.ts takes mean as u32, and its stage declares a float',
    'assembly/channel/fill-noise.ts takes lvl, which its stage does not declare',
  ]);
  expect(unreached).toEqual([]);
});
