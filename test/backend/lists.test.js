import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { listSteps } from '../../src/decoders/list/list.js';
import { drawFrames, encode, makeCode, simulate } from '../../src/index.js';
import { listByLeaves, precodedSc } from '../model/list.js';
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

  test('a list grows until the CRC passes, and on the way tests only its best paths', async () => {
    const code = await plainCode({ n: 32, k: 14, crc: 'crc6' });
    const { payloadOf, isValid } = reader(code);
    const llrs = await llrsOf(code, 60, 0.9);
    const ours = await decodeLlrs(backend(), code, { list: 8 }, llrs);
    let passedOver = 0;
    for (const frame of range(60)) {
      const own = frameOf(llrs, frame, 32);
      const [four, eight] = [4, 8].map((size) => listByLeaves(code, own, size));
      const attempts = [[precodedSc(code, own, 'exact', (v) => v)], four.slice(0, 2), eight];
      const last = attempts.findIndex((paths, i) => i === 2 || paths.some(isValid));
      passedOver += last === 2 && four.some(isValid);
      expect([frameOf(ours.messages, frame, 14), ours.iterations[frame]]).toEqual([
        payloadOf(attempts[last].find(isValid) ?? eight[0]),
        last + 1,
      ]);
    }
    expect(new Set(ours.iterations)).toEqual(new Set([1, 2, 3]));
    expect(passedOver).toBeGreaterThan(0);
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

test('short CRCs get fewer chances to pass a wrong word', () => {
  const steps = (size, crcBits) => listSteps(size, crcBits).map((step) => `${step.tries} of ${step.size}`);
  expect(steps(32, 5)).toEqual(['32 of 32']);
  expect(steps(7, 11)).toEqual(['7 of 7']);
  expect(steps(64, 11)).toEqual(['2 of 4', '2 of 32', '64 of 64']);
  expect(steps(1024, 16)).toEqual(['4 of 4', '32 of 32', '64 of 128', '1024 of 1024']);
});

test("5G's CRC-6 gets the whole list at once, and its CRC-11 gets SC first", async () => {
  const attemptsAt = async (k) => {
    const [point] = (await simulate({ backend: 'cpu', nr: 'uci', k, e: 64, decoder: 'scl', variance: 4, frames: 20 }))
      .points;
    return point.iterations / point.frames;
  };
  expect(await attemptsAt(19)).toBe(1);
  expect(await attemptsAt(20)).toBeGreaterThan(2);
});

test('growing costs few frames against the whole list at once', async () => {
  const options = { backend: 'cpu', n: 128, k: 64, crc: 'crc11', profile: 'stationary', ebn0: 2.5, frames: 12000 };
  const errorsWith = async (more) =>
    (await simulate({ ...options, decoder: 'scl', list: 32, ...more })).points[0].frameErrors;
  const atOnce = await errorsWith({ earlyStop: false });
  expect(atOnce).toBeGreaterThan(60);
  expect(await errorsWith({})).toBeLessThan(1.15 * atOnce);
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
