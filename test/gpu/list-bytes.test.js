import { expect, test } from 'vitest';
import { listLeaves } from '../../src/decoders/list/leaves.js';
import { listLayout, listTraffic, MAX_LIST } from '../../src/decoders/list/list.js';
import { makeCode } from '../../src/index.js';
import { stationaryChannel } from '../../src/link/channel.js';
import { countingGpu } from '../support/backends.js';
import { range } from '../support/numbers.js';

const layoutOf = (length, size) => listLayout({ shape: { length }, layout: 'hardware', target: 'gpu' }, size);

test('a list of 8 on every frame moves under 300 kB on hardware, and about what its model says', async () => {
  const code = await makeCode({ n: 1024, k: 512, crc: 'crc11' });
  const backend = await countingGpu();
  const { costs } = await backend.simulate({
    ...{ code, channel: stationaryChannel('awgn', 0.5), assumedNoise: 0.5, measureCosts: true },
    ...{ seed: 1, first: 0, stride: 1, frames: 4 },
    decoder: { name: 'scl', rule: 'exact', iterations: 1, earlyStop: false, alpha: 1, list: 8 },
  });
  const bytes = costs.storageBytes / 4;
  expect(bytes).toBeLessThan(300_000);
  const { values } = listTraffic(listLeaves(1024, code.informationSet), 1024, 8, 11, layoutOf(1024, 8));
  // The count includes drawing, sending and checking.
  expect((4 * values) / bytes).toBeGreaterThan(0.85);
  expect((4 * values) / bytes).toBeLessThan(1.1);
});

test("every list fits WebGPU's default workgroup memory, with its metrics and offers there", () => {
  for (const length of [32, 128, 1024, 32768]) {
    for (const size of range(MAX_LIST + 1).slice(2)) {
      const { frames, nearSize, nearWords } = layoutOf(length, size);
      // Beliefs, words and the ranking; and the five variables' padding.
      expect(4 * frames * size * (2 * nearSize + nearWords + 1) + 5 * 16).toBeLessThanOrEqual(16_384);
      expect(nearWords).toBeGreaterThanOrEqual(2);
    }
  }
});
