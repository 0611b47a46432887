// Both back ends are held to one literal model of each generator, so they draw the same frames.
import { expect, test } from 'vitest';
import { drawFrames, formatJson, makeCode, mergeResults, parseResults, simulate } from '../../src/index.js';
import { threefry } from '../../src/link/random.js';
import { onBackends } from '../support/backends.js';
import { countsOf, expectNear, frameOf, range } from '../support/numbers.js';

const [NOISE_STREAM, QUADRATURE_STREAM] = [1, 4];
const SEED = 3 * 2 ** 32 + 7;
const FIRST_FRAME = 2 ** 32 - 2;
const FRAMES = 5;

const rotated = (word, bits) => (word << bits) | (word >>> (32 - bits));

function xoshiro(state, count) {
  const s = Uint32Array.from(state);
  return range(count).map(() => {
    const [result, shifted] = [(rotated(s[0] + s[3], 7) + s[0]) >>> 0, s[1] << 9];
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotated(s[3], 11);
    return result;
  });
}

function wordsOf(generator, stream, frame, count) {
  const index = FIRST_FRAME + frame;
  const draw = (i) => threefry([i, stream, index % 2 ** 32, Math.floor(index / 2 ** 32)], [7, 3, 0, 0]);
  if (generator === 'threefry') return range(Math.ceil(count / 4)).flatMap(draw);
  return range(Math.ceil(count / 64)).flatMap((run) => xoshiro(draw(2 ** 30 + run), 64));
}

const uniform = (word) => (word + 0.5) / 2 ** 32;

function normalsOf(words) {
  return words.map((_, t) => {
    const [radius, angle] = [Math.sqrt(-2 * Math.log(uniform(words[t & ~1]))), (2 * Math.PI * words[t | 1]) / 2 ** 32];
    return radius * (t % 2 ? Math.sin(angle) : Math.cos(angle));
  });
}

test("the model's xoshiro128++ gives the reference implementation's answers", () => {
  expect(xoshiro([1, 2, 3, 4], 5)).toEqual([641, 1573767, 3222811527, 3517856514, 836907274]);
});

onBackends((backend) => {
  const draw = async (codeOptions, options) =>
    drawFrames(await makeCode(codeOptions), FRAMES, {
      backend: backend(),
      seed: SEED,
      firstFrame: FIRST_FRAME,
      ...options,
    });

  test.each([
    ['threefry', 'piecewise', { n: 256 }],
    ['fast', 'piecewise', { n: 256 }],
    ['fast', 'piecewise', { n: 8 }],
    // A card's teams: four members to a run of the generator; and too many samples to hold in workgroup memory.
    ['fast', 'piecewise', { n: 512, e: 500, construction: 'pw' }],
    ['fast', 'piecewise', { n: 8192, construction: 'pw' }],
    ['fast', 'stationary', { n: 64 }],
    ['fast', 'stationary', { n: 256, e: 150, k: 50 }],
  ])("%s's %s noise is its model's, for %j", async (generator, profile, code) => {
    const { samples, codewords, variance } = await draw(code, { generator, profile, variance: 0.7 });
    const count = code.e ?? code.n;
    const normals = range(FRAMES).flatMap((frame) =>
      normalsOf(wordsOf(generator, NOISE_STREAM, frame, count)).slice(0, count),
    );
    expectNear(
      samples,
      normals.map((z, i) => 1 - 2 * codewords[i] + Math.sqrt(variance[i]) * z),
      2e-4,
    );
  });

  test('fast gives each axis its own stream, and the BSC its flips', async () => {
    const fast = { generator: 'fast', profile: 'stationary' };
    const qpsk = await draw({ n: 256 }, { ...fast, modulation: 'qpsk', variance: 1 });
    const bsc = await draw({ n: 256 }, { ...fast, crossover: 0.25 });
    for (const frame of range(FRAMES)) {
      const axes = [NOISE_STREAM, QUADRATURE_STREAM].map((stream) => normalsOf(wordsOf('fast', stream, frame, 128)));
      const sent = frameOf(qpsk.codewords, frame, 256).map((bit) => (1 - 2 * bit) * Math.SQRT1_2);
      expectNear(
        frameOf(qpsk.samples, frame, 256),
        sent.map((level, i) => level + axes[i % 2][i >> 1]),
        2e-4,
      );
      const flips = wordsOf('fast', NOISE_STREAM, frame, 256).map((word) => Number(uniform(word) < 0.25));
      const bits = frameOf(bsc.codewords, frame, 256);
      expect(frameOf(bsc.samples, frame, 256)).toEqual(bits.map((bit, t) => 1 - 2 * (bit ^ flips[t])));
    }
  });
});

test("results record their generator, and are never added to the other's", async () => {
  const run = { backend: 'cpu', workers: 1, n: 64, variance: 0.7, decoder: 'sc', frames: 400 };
  const shard = (index, generator) => simulate({ ...run, generator, shard: { index, count: 2 } });
  const [first, second, other] = [await shard(0, 'fast'), await shard(1, 'fast'), await shard(1, 'threefry')];
  expect([parseResults(formatJson(first)).config.generator, other.config.generator]).toEqual(['fast', 'threefry']);
  const merge = (...parts) => mergeResults(parts.map((results, i) => ({ name: `part ${i}`, results })));
  expect(countsOf(merge(first, second).results)).toEqual(countsOf(await simulate({ ...run, generator: 'fast' })));
  expect(() => merge(first, other)).toThrow(/generator/);
  await expect(
    simulate({ ...run, generator: 'threefry', shard: { index: 0, count: 2 }, resume: first }),
  ).rejects.toThrow(/generator/);
});
