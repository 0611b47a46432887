import { expect, test } from 'vitest';
import { DECODER_NAMES, takesLlrs } from '../../src/decoders/decoders.js';
import { drawFrames, encode, formatJson, makeCode, mergeResults, parseResults, simulate } from '../../src/index.js';
import { sc } from '../model/bitwise.js';
import { Scan } from '../model/scan.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { frameOf, randomBits, randomSet, range, uniforms } from '../support/numbers.js';

const LLR = { input: 'llr' };
const stationary = (variance) => ({ variance, profile: 'stationary', backend: 'cpu', workers: 1 });

/** The size of each LLR of a frame, from a uniform number. */
const SIZES = [
  ...[1e-6, 1e-3, 0.3, 1, 2, 3, 30, 1e30].map((size) => () => size),
  (u) => 10 ** (36 * u - 6),
  (u) => 10 ** (4 * u - 3),
  (u) => (u < 0.5 ? 1e-6 : 1e30),
  (u) => (u < 0.02 ? 1e-4 : 5),
];

function noiselessFrames(code, sizes) {
  const messages = randomBits(sizes.length * code.k, code.n).fill(1, 0, code.k);
  const next = uniforms(1);
  const llrs = Float32Array.from(
    encode(code, messages),
    (bit, i) => (1 - 2 * bit) * sizes[Math.floor(i / code.n)](next()),
  );
  return { messages, llrs };
}

onBackends((backend) => {
  test.each(DECODER_NAMES.filter(takesLlrs))('%s decodes noiseless LLRs of any size', async (decoder) => {
    const crc = decoder === 'sc-flip' ? 'crc6' : 'none';
    const codes = [
      { n: 8, k: 2, crc },
      { n: 64, k: 57, crc, systematic: true },
      { n: 256, k: 100, crc: 'crc6', construction: randomSet(256, 106, 1) },
      { n: 1024, k: 900, crc },
      ...(backend().info.kind === 'cpu' ? [{ n: 32768, crc }] : []),
    ];
    for (const options of codes) {
      const code = await makeCode({ designVariance: 0.5, ...options });
      const { messages, llrs } = noiselessFrames(code, SIZES);
      for (const rule of ['exact', 'min-sum']) {
        const ours = await decodeOn(backend(), code, { decoder, rule }, llrs, LLR);
        const isWrong = (frame) =>
          frameOf(ours.messages, frame, code.k).join() !== frameOf(messages, frame, code.k).join();
        const failed = range(SIZES.length).filter((frame) => isWrong(frame) || ours.status[frame] === 'failed');
        expect(failed, `N = ${code.n}, ${rule}`).toEqual([]);
      }
    }
  });

  test.each([1e-6, 0.1, 1e3, 1e12])('noisy LLRs times %d are decided as in f64', async (scale) => {
    const code = await makeCode({ n: 128, k: 70 });
    const llrs = (await drawFrames(code, 40, stationary(0.5))).samples.map((y) => y * scale);
    const ours = await decodeOn(backend(), code, { decoder: 'sc' }, llrs, LLR);
    const expected = range(40).flatMap((frame) => {
      const { u } = sc(code, frameOf(llrs, frame, 128), 'wide');
      return code.informationSet.map((bit) => u[bit]);
    });
    expect([...ours.messages]).toEqual(expected);
  });

  test('soft outputs keep their relative precision at any scale', async () => {
    const code = await makeCode({ n: 32, k: 18 });
    const scales = [1e-9, 1e-4, 0.1, 1, 100, 1e9];
    const llrs = (await drawFrames(code, 6, stationary(0.3))).samples.map((y, i) => y * scales[i >> 5]);
    const settings = { decoder: 'scan', iterations: 1, wide: true };
    const { extrinsicLlr } = await decodeOn(backend(), code, settings, llrs, { ...LLR, soft: true });
    const expected = range(6).flatMap((frame) => new Scan(code, 'wide').iterate(frameOf(llrs, frame, 32)).extrinsic);
    expected.forEach((llr, i) => {
      if (Math.abs(llr) > 1e-37) expect(extrinsicLlr[i] / llr, `${i}`).toBeCloseTo(1, 2);
      else expect(Math.sign(extrinsicLlr[i])).toBe(Math.sign(llr));
    });
  });
});

test.each(['sc', 'scl', 'scan', 'w2scan'])(
  '%s decodes clean samples, however large the given variance',
  async (decoder) => {
    const code = await makeCode({ n: 1024, k: 700 });
    const { messages, llrs } = noiselessFrames(code, [() => 1, () => 1]);
    for (const variance of [1, 3, 100, 1e6])
      expect((await decodeOn('cpu', code, { decoder, workers: 1 }, llrs, { variance, gain: 1 })).messages).toEqual(
        messages,
      );
  },
);

test("a frame's arithmetic depends on that frame alone, and true LLRs keep the fast one", async () => {
  const code = await makeCode();
  const { samples } = await drawFrames(code, 24, stationary(0.65));
  const decode = (llrs, settings) =>
    decodeOn('cpu', code, { decoder: 'scan', workers: 1, ...settings }, llrs, { ...LLR, soft: true });
  const llrs = samples.map((y) => (2 * y) / 0.65);
  expect(await decode(llrs)).toEqual(await decode(llrs, { wide: false }));
  const mixed = llrs.map((llr, i) => llr * [1, 1e-3, 50][(i >> 10) % 3]);
  expect(await decode(mixed)).toEqual(await decode(mixed, { batch: 1 }));
});

test('a simulation told a far wrong level goes wide, and is never added to one that did not', async () => {
  const options = { ...stationary(0.5), decoder: 'sc', frames: 200 };
  const [small, large] = [
    await simulate({ ...options, mismatch: 20 }),
    await simulate({ ...options, mismatch: 0.003 }),
  ];
  expect(small.points[0].frameErrors).toBeLessThan(50);
  expect(large.points[0].frameErrors).toBeLessThan(5);
  expect((await simulate({ ...options, mismatch: 2 })).config).not.toHaveProperty('wide');

  const narrow = await simulate({ ...options, mismatch: 20, wide: false });
  expect(narrow.points[0].frameErrors).toBe(200);
  const earlier = parseResults(formatJson({ ...narrow, format: 1, config: { ...narrow.config, wide: undefined } }));
  await expect(simulate({ ...options, mismatch: 20, resume: earlier })).rejects.toThrow(/`wide` is false there/);
  expect(() => mergeResults([earlier, small].map((results) => ({ name: 'run', results })))).toThrow(/wide/);
});
