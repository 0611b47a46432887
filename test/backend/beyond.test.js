import { expect, test } from 'vitest';
import { drawFrames, encode, makeCode, simulate } from '../../src/index.ts';
import { listPaths } from '../model/scan.js';
import { CPU, decodeOn, GPU_SOFTWARE, onBackends } from '../support/backends.js';
import { frameOf, randomSet, range, sum } from '../support/numbers.js';

onBackends((backend) => {
  const noisy = async (code, frames, variance) =>
    (await drawFrames(code, frames, { variance, profile: 'stationary', backend: backend() })).samples;

  test.each(['exact', 'min-sum'])('SC and a list of one both decide as literal SC does, %s rule', async (rule) => {
    for (const options of [
      { n: 2 },
      { n: 8, construction: [0, 2, 4, 5] },
      { n: 16, construction: randomSet(16, 9, 1) },
      { n: 128 },
    ]) {
      const code = await makeCode(options);
      const samples = await noisy(code, 12, 0.7);
      const expected = range(12).flatMap((frame) => {
        const [u] = listPaths(
          code,
          frameOf(samples, frame, code.n).map((y) => (2 * y) / 0.7),
          1,
          rule,
        );
        return code.informationSet.map((bit) => u[bit]);
      });
      for (const decoder of [{ decoder: 'sc' }, { decoder: 'scl', list: 1 }]) {
        expect([
          ...(await decodeOn(backend(), code, { ...decoder, rule }, samples, { variance: 0.7 })).messages,
        ]).toEqual(expected);
      }
    }
  });

  test.each([
    [16, 5, 'none', 'exact', false],
    [8, 3, '0x7', 'exact', true],
    [64, 5, 'none', 'min-sum', false],
  ])('a full list is maximum likelihood at N = %i, K = %i, CRC %s, %s rule', async (n, k, crc, rule, systematic) => {
    const code = await makeCode({ n, k, crc, systematic });
    const variance = n / 8;
    const samples = await noisy(code, 40, variance);
    const messages = range(2 ** k).map((value) => range(k).map((bit) => (value >> bit) & 1));
    const expected = range(40).flatMap((frame) => {
      const scores = messages.map((message) =>
        sum([...encode(code, message)].map((bit, t) => (1 - 2 * bit) * samples[frame * n + t])),
      );
      return messages[scores.indexOf(Math.max(...scores))];
    });
    const decode = async (list) => [
      ...(await decodeOn(backend(), code, { decoder: 'scl', list, rule, earlyStop: false }, samples, { variance }))
        .messages,
    ];
    expect(await decode(32)).toEqual(expected);
    if (crc === 'none') expect(await decode(1)).not.toEqual(expected);
  });
});

onBackends(
  (backend) => {
    test('tracking, lists and a CRC each pay, on the same frames', async () => {
      const options = { backend: backend(), n: 256, variance: 0.6, lambda: 24, frames: 1200 };
      const run = async (more) =>
        Object.fromEntries((await simulate({ ...options, ...more })).points.map((point) => [point.decoder, point]));
      const plain = await run({ decoder: ['scan', 'w2scan', 'hmm-scan'] });
      const checked = await run({ decoder: ['scan', 'scl', 'hmm-scl'], crc: 'crc11' });
      expect(plain.w2scan.fer).toBeLessThan(0.85 * plain.scan.fer);
      expect(plain['hmm-scan'].fer).toBeLessThan(0.95 * plain.w2scan.fer);
      expect(checked['hmm-scl'].fer).toBeLessThan(0.85 * checked.scl.fer);
      expect(checked.scan.falsePositives).toBeLessThan(plain.scan.falsePositives / 5);
    });
  },
  [CPU, GPU_SOFTWARE],
);
