import { expect, test } from 'vitest';
import { drawFrames, makeCode, mergeResults, openBackend, parseResults, simulate } from '../../src/index.ts';
import { RULES, Scan } from '../model/scan.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { cut, expectNear, frameOf, range } from '../support/numbers.js';

const RUN = { n: 128, variance: 0.6, decoder: ['scan', 'sc'], frames: 300, backend: 'cpu' };
const precisions = ({ points }) => points.map(({ precision }) => precision);
const counts = ({ points }) => points.map(({ bitErrors, iterations }) => [bitErrors, iterations]);

/** The nearest number with this many bits after its leading one. */
function rounded(value, bits) {
  const step = 2 ** (Math.floor(Math.log2(Math.abs(value))) - bits);
  return value && Math.sign(value) * step * Math.round(Math.abs(value) / step);
}

onBackends((backend) => {
  test.each([
    ['exact', (llr) => Math.log(rounded(Math.exp(llr), 9))],
    ['min-sum', (llr) => (Math.abs(llr) < RULES['min-sum'].certain / 2 ? rounded(llr, 7) : llr)],
  ])('with 16 bits SCAN is the literal model with its kept messages rounded, %s rule', async (rule, shorten) => {
    const [code, frames] = [await makeCode({ n: 256, permutation: 'none' }), 4];
    const noise = { variance: 0.8, profile: 'stationary', backend: backend() };
    const llrs = (await drawFrames(code, frames, noise)).samples.map((y) => 2.5 * y);
    const extrinsicWith = async (precision) => {
      const settings = { decoder: 'scan', rule, iterations: 2, earlyStop: false, precision, wide: false };
      return (await decodeOn(backend(), code, settings, llrs, { input: 'llr', soft: true })).extrinsicLlr;
    };
    const [short, full] = [await extrinsicWith(16), await extrinsicWith(32)];
    const expected = range(frames).flatMap((frame) => {
      const model = new Scan(code, rule);
      model.iterate(frameOf(llrs, frame, 256));
      model.R = model.R.map((level) => level.map(shorten));
      return model.iterate(frameOf(llrs, frame, 256)).extrinsic;
    });
    const distance = (ours) =>
      cut(ours, 12).reduce((sum, llr, i) => sum + Math.abs(llr - cut([expected[i]], 12)[0]), 0);
    expectNear(cut(short, 12), cut(expected, 12), 2e-3, 'extrinsic');
    expect(distance(short)).toBeLessThan(distance(full) / 5);
  });
});

test('auto takes 16 bits only for ratios on a hardware GPU, and a resumed point keeps its own', async () => {
  const cpu = await openBackend({ backend: 'cpu', workers: 1 });
  const card = { ...cpu, info: { kind: 'gpu', adapter: 'pretend', software: false } };
  try {
    const [onCard, onCpu] = [await simulate({ ...RUN, backend: card }), await simulate(RUN)];
    expect([precisions(onCard), precisions(onCpu)]).toEqual([
      [16, 32],
      [32, 32],
    ]);
    expect(counts(onCard)).toEqual(counts(await simulate({ ...RUN, precision: 16 })));
    expect(counts(onCard)).not.toEqual(counts(onCpu));
    for (const other of [{ rule: 'min-sum' }, { shard: { index: 0, count: 2 } }, { precision: 32 }])
      expect(precisions(await simulate({ ...RUN, ...other, backend: card }))).toEqual([32, 32]);

    const longer = { ...RUN, frames: 600 };
    const resumed = await simulate({ ...longer, resume: parseResults(JSON.stringify(onCard)) });
    expect(counts(resumed)).toEqual(counts(await simulate({ ...longer, precision: 16 })));
    expect(precisions(await simulate({ ...longer, backend: card, resume: onCpu }))).toEqual([32, 32]);
    expect(precisions(await simulate({ ...longer, precision: 32, resume: onCpu }))).toEqual([32, 32]);
    await expect(simulate({ ...longer, precision: 16, resume: onCpu })).rejects.toThrow(/precision of 32, not 16/);
  } finally {
    await cpu.close();
  }
});

test('shards of two precisions are not merged, and fixed point has none', async () => {
  const shard = async (index, precision) => ({
    name: `shard ${index}`,
    results: await simulate({ ...RUN, precision, shard: { index, count: 2 } }),
  });
  const [short, alsoShort, full] = [await shard(0, 16), await shard(1, 16), await shard(1)];
  expect(precisions(mergeResults([short, alsoShort]).results)).toEqual([16, 32]);
  expect(() => mergeResults([short, full])).toThrow(/shard 1 counted SCAN .* precision of 32, and the others with 16/);
  await expect(simulate({ ...RUN, precision: 16, quantize: [6, 1] })).rejects.toThrow(/drop the precision/);
});
