import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { testMargin } from '../../src/decoders/list/margin.js';
import { drawFrames, encode, makeCode, simulate } from '../../src/index.js';
import { followList, listByLeaves, neededMargin, precodedSc, scMargin } from '../model/list.js';
import { transform } from '../model/scan.js';
import { decodeOn, onBackends, sharedGpu } from '../support/backends.js';
import { frameOf, randomSet, range, sum, uniforms } from '../support/numbers.js';

const llrsOf = async (code, frames, variance) =>
  (
    await drawFrames(code, frames, { variance, profile: 'stationary', generator: 'threefry', backend: 'cpu' })
  ).samples.map((y) => (2 * y) / variance);

const decodeLlrs = (backend, code, settings, llrs) =>
  decodeOn(backend, code, { decoder: 'scl', ...settings }, llrs, { input: 'llr' });

/** How a model's u reads as a message of a code without a precoder or a permutation. */
function reader(code) {
  const payloadOf = (u) => code.informationSet.slice(0, code.k).map((bit) => (code.systematic ? transform(u) : u)[bit]);
  return { payloadOf, isValid: (u) => String(encode(code, payloadOf(u))) === String(transform(u)) };
}

const plainCode = (options) => makeCode({ permutation: 'none', ...options });

onBackends((backend) => {
  test.each([
    [3, 'exact', { n: 8, k: 3, crc: '0x7' }],
    [3, 'exact', { n: 64, k: 30, crc: '0xb', construction: randomSet(64, 33, 2) }],
    [3, 'exact', { n: 128, k: 110, crc: '0xb', systematic: true }],
    [8, 'min-sum', { n: 256, k: 20, crc: '0x13' }],
    [8, 'min-sum', { n: 64, k: 60, crc: '0x13' }],
    [5, 'min-sum', { n: 512, k: 300, crc: '0x13' }],
    [40, 'exact', { n: 32, k: 14, crc: 'crc6' }],
  ])(
    "a list of %i keeps the model's paths and takes the best that passes, %s rule, %j",
    async (list, rule, options) => {
      const code = await plainCode(options);
      const { payloadOf, isValid } = reader(code);
      const llrs = await llrsOf(code, 8, 0.45 * (code.n / code.k) ** 1.1);
      const ours = await decodeLlrs(backend(), code, { list, rule, earlyStop: false }, llrs);
      const ranks = range(8).map((frame) => {
        const paths = listByLeaves(code, frameOf(llrs, frame, code.n), list, rule);
        const rank = paths.findIndex(isValid);
        expect(frameOf(ours.messages, frame, code.k)).toEqual(payloadOf(paths[Math.max(0, rank)]));
        const isConstant = new Set(transform(paths[Math.max(0, rank)])).size === 1;
        expect(ours.status[frame]).toBe(isConstant ? 'constant' : rank >= 0 ? 'verified' : 'failed');
        return rank;
      });
      expect(Math.max(...ranks)).toBeGreaterThan(0);
    },
  );

  // Pure noise sends the choice deep into the list, to words with several flips.
  test.each([
    ['parity', 9],
    ['free', 10],
  ])('a list of 40 holds the best words of one %s leaf', async (_, k) => {
    const code = await plainCode({ n: 16, k, crc: 'crc6' });
    const { payloadOf, isValid } = reader(code);
    const next = uniforms(k);
    const llrs = range(30 * 16).map(() => Math.fround(4 * next() - 2));
    const expected = range(30).flatMap((frame) => {
      const paths = listByLeaves(code, frameOf(llrs, frame, 16), 40);
      return payloadOf(paths.find(isValid) ?? paths[0]);
    });
    expect([...(await decodeLlrs(backend(), code, { list: 40, earlyStop: false }, llrs)).messages]).toEqual(expected);
  });

  test.each(['exact', 'min-sum'])('a list grows until a word passes the CRC with a margin, %s rule', async (rule) => {
    const [code, frames] = [await plainCode({ n: 64, k: 30, crc: 'crc6' }), 80];
    const { payloadOf, isValid } = reader(code);
    const llrs = await llrsOf(code, frames, 0.55);
    const ours = await decodeLlrs(backend(), code, { list: 8, rule }, llrs);
    const setup = { code, decoder: { rule }, shape: { length: 64 } };
    const seen = range(frames).flatMap((frame) => {
      const own = frameOf(llrs, frame, 64);
      const slack = (size, u, margin) =>
        margin - neededMargin(transform(u), own, rule, testMargin(setup, size, 8).floats);
      const [first, { paths, narrowest }] = [precodedSc(code, own, rule, (v) => v), followList(code, own, 4, rule)];
      const second = paths.find(({ v }) => isValid(v));
      const slacks = [
        isValid(first) ? slack(1, first, scMargin(code, own, first, rule)) : -Infinity,
        second ? slack(4, second.v, narrowest - (second.metric - paths[0].metric)) : -Infinity,
      ];
      // The exact rule's kernels take rough logarithms.
      if (slacks.some((value) => Math.abs(value) < (rule === 'exact' ? 0.4 : 1e-3))) return [];
      const last = [...slacks, 1].findIndex((value) => value > 0);
      const eight = last < 2 ? [] : listByLeaves(code, own, 8, rule);
      const chosen = [first, second?.v, eight.find(isValid) ?? eight[0]][last];
      expect([frameOf(ours.messages, frame, 30), ours.iterations[frame]]).toEqual([payloadOf(chosen), last + 1]);
      return slacks
        .slice(0, last + 1)
        .map((value, i) => `${i} ${value > 0 ? 'sure' : value > -Infinity ? 'unsure' : 'failed'}`);
    });
    expect(seen).toEqual(expect.arrayContaining(['0 sure', '0 unsure', '0 failed', '1 sure', '1 unsure']));
  });

  test('a long code grows on the same frames as on the CPU', async () => {
    const code = await plainCode({ n: 1024, k: 501, crc: 'crc6' });
    const llrs = await llrsOf(code, 24, 0.68);
    const [ours, theirs] = await Promise.all(
      [backend(), 'cpu'].map((side) => decodeLlrs(side, code, { list: 12 }, llrs)),
    );
    expect(ours.iterations).toEqual(theirs.iterations);
    expect(ours.iterations.filter((count) => count > 1).length).toBeGreaterThan(4);
  });

  test('a list pays no heed to what a shorter one left in its memory', async () => {
    const code = await plainCode({ n: 1024, k: 501, crc: 'crc11' });
    const llrs = await llrsOf(code, 4, 1.1);
    const grown = await decodeLlrs(backend(), code, { list: 12 }, llrs);
    expect([...grown.iterations]).toEqual([3, 3, 3, 3]);
    expect(grown.messages).toEqual((await decodeLlrs(backend(), code, { list: 12, earlyStop: false }, llrs)).messages);
  });

  test('a list of 1024 is maximum likelihood for 10 bits', async () => {
    const code = await plainCode({ n: 64, k: 10, construction: randomSet(64, 10, 5) });
    const llrs = await llrsOf(code, 12, 6);
    const messages = range(1024).map((value) => range(10).map((bit) => (value >> bit) & 1));
    const codewords = encode(code, messages.flat());
    const expected = range(12).flatMap((frame) => {
      const costs = range(1024).map((i) => sum(frameOf(codewords, i, 64).map((bit, t) => bit * llrs[frame * 64 + t])));
      return messages[costs.indexOf(Math.min(...costs))];
    });
    expect([...(await decodeLlrs(backend(), code, { list: 1024 }, llrs)).messages]).toEqual(expected);
    expect([...(await decodeLlrs(backend(), code, { list: 3 }, llrs)).messages]).not.toEqual(expected);
  });
});

// To stop at the first word that passes the CRC would lose about twice as many.
test.each([{}, { rule: 'min-sum' }, { quantize: [6, 1] }])(
  'growing loses few frames beside the whole list, even with a short CRC, %j',
  async (arithmetic) => {
    const options = { backend: 'cpu', n: 128, k: 64, crc: '0x13', profile: 'stationary', ebn0: 3, frames: 15000 };
    const pointWith = async (more) => (await simulate({ ...options, list: 8, ...arithmetic, ...more })).points[0];
    const [whole, grown] = [await pointWith({ earlyStop: false }), await pointWith({})];
    expect(whole.frameErrors).toBeGreaterThan(40);
    expect(grown.frameErrors).toBeLessThan(1.1 * whole.frameErrors);
    expect(grown.iterations / grown.frames).toBeLessThan(1.6);
  },
);

test('min-sum grows on the same frames at any scale', async () => {
  const code = await plainCode({ n: 128, k: 64, crc: 'crc6' });
  const llrs = await llrsOf(code, 200, 0.55);
  const iterationsAt = async (scale) =>
    (
      await decodeLlrs(
        'cpu',
        code,
        { rule: 'min-sum' },
        llrs.map((llr) => scale * llr),
      )
    ).iterations;
  expect(await iterationsAt(2 ** -20)).toEqual(await iterationsAt(2 ** 10));
});

describe.each(['software', 'hardware'])('the %s layout', (layout) => {
  let gpu;
  beforeAll(async () => {
    gpu = await sharedGpu({ layout });
  });
  afterAll(() => gpu?.close());

  // Small whole numbers make ties at nearly every leaf, and are added without rounding.
  test.each([
    [2, 37, { n: 256, k: 150 }],
    [11, 7, { n: 256, k: 100, crc: '0x13' }],
    [7, 3, { n: 1024, k: 700, crc: 'crc11', precoder: 'random' }],
    [300, 2, { n: 64, k: 36, crc: 'crc6', construction: randomSet(64, 42, 3) }],
  ])('breaks ties as the CPU does in a list of %i', async (list, frames, options) => {
    const code = await plainCode(options);
    const next = uniforms(list);
    const llrs = range(frames * code.n).map(() => Math.floor(7 * next()) - 3);
    const settings = { list, rule: 'min-sum', earlyStop: false };
    const [ours, theirs] = await Promise.all([gpu, 'cpu'].map((backend) => decodeLlrs(backend, code, settings, llrs)));
    expect(ours.messages).toEqual(theirs.messages);
  });
});
