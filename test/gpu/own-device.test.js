import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, start, succeed } from '../support/cli.js';
import { dawnEnvironment } from '../support/dawn.js';

test.each([
  ['ownDevice', "decodes past one binding on the caller's device, frees its buffers and leaves the device alive"],
  [
    'lostDevice',
    'replaces a destroyed device without changing a count, a bounded number of times, and never by another adapter',
  ],
  ['outOfMemory', 'halves the batch when memory runs out'],
  ['cutLoops', 'refuses a job whose loops the driver cut short, and goes on with others'],
  ['memoryCap', 'keeps all buffers within the cap without changing a count, and refuses a frame that cannot fit'],
  ['pools', 'a second pool, a pool that overflows and a visit to the host in parts change no count'],
  ['readBacks', 'runs 10,000 frames of w2scan in the layout for hardware with few read-backs'],
  ['sloppyErasures', 'erasures give the same counts with arithmetic as wrong as WGSL allows'],
  ['wrongKernels', 'the check catches planted faults, and passes the other kernels with the layout for hardware'],
])('with the webgpu package, %s: %s', { timeout: 400_000 }, async (scenario) => {
  const child = start(process.execPath, [join(ROOT, 'test/gpu/dawn-scenarios.js'), scenario], {
    env: await dawnEnvironment(),
  });
  expect((await succeed(child)).stdout).toBe('passed\n');
});
