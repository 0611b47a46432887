import { afterAll, beforeAll, expect, test } from 'vitest';
import { createDecoder, drawFrames, encode, estimateVariance, makeCode, openBackend } from '../../src/index.ts';
import { decodeOn } from '../support/backends.js';
import { frameOf, randomBits, range, uniforms } from '../support/numbers.js';

// The gain is worked out on the host, so one back end shows it.

const [N, K, FRAMES] = [256, 128, 60];
let backend, code, sent;
beforeAll(async () => {
  backend = await openBackend({ backend: 'cpu' });
  code = await makeCode({ n: N, k: K, permutation: 1 });
  sent = await drawFrames(code, FRAMES, { variance: 0.3, lambda: 16, backend });
});
afterAll(() => backend?.close());

const decode = (values, options, settings = {}) => decodeOn(backend, code, settings, values, options);
const wrongFrames = ({ messages }, truth = sent.messages) =>
  range(messages.length / K).filter(
    (frame) => String(frameOf(messages, frame, K)) !== String(frameOf(truth, frame, K)),
  );

function gaussians(seed) {
  const next = uniforms(seed);
  return () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
}

/** The sent codewords under noise whose σ² comes from `level`. */
function under(level, seed = 1) {
  const noise = gaussians(seed);
  return Float32Array.from(sent.codewords, (bit, i) => 1 - 2 * bit + Math.sqrt(level(i)) * noise());
}

test('samples that fit ±1 are decoded untouched, frame by frame too', async () => {
  for (const variance of [0, 0.2, 0.6, 0.9]) {
    for (const profile of ['piecewise', 'stationary']) {
      const { samples } = await drawFrames(code, 8, { variance, profile, backend });
      const found = await decode(samples, { soft: true });
      expect(found).toEqual(await decode(samples, { soft: true, gain: 1 }));
      for (const frame of range(8)) expect((await decode(frameOf(samples, frame, N))).gain).toBe(1);
    }
  }
});

test.each([1e-30, 0.001, 0.3, 2, 1000, 1e30])(
  'a gain of %d is found, and a stated variance is that at gain 1',
  async (gain) => {
    const [samples, known] = [sent.samples.map((y) => gain * y), await decode(sent.samples)];
    const found = await decode(samples);
    expect(found.gain / gain).toBeCloseTo(1, 2);
    expect(found.startingNoise).toBeCloseTo(known.startingNoise, 2);
    expect(wrongFrames(found)).toEqual(wrongFrames(known));
    expect(wrongFrames(await decode(samples, { variance: 0.3 }))).toEqual(
      wrongFrames(await decode(sent.samples, { variance: 0.3 })),
    );
    expect((await decode(samples, { gain: 3 * gain })).gain).toBe(3 * gain);
  },
);

test('the gain is found under noise that spans 70 dB, and in coarse or clipped counts', async () => {
  const wide = under((i) => [0.02, 0.3, 0.3, 0.02, 0.6, 40, 0.1, 2e5][(i * 7 + (i >> 5)) % 8]);
  const plain = under(() => 0.5);
  for (const [samples, gain] of [
    [wide.map((y) => 5 * y), 5],
    [plain.map((y) => Math.round(2.5 * y)), 2.5],
    [plain.map((y) => Math.max(-127, Math.min(127, Math.round(80 * y)))), 80],
  ])
    expect(Math.abs((await decode(samples)).gain / gain - 1)).toBeLessThan(0.04);
});

test('frames whose gains differ each get their own, whatever the batch', async () => {
  const quiet = under(() => 0.2);
  for (const gainOf of [(frame) => ({ 7: 5, 31: 0.01 })[frame] ?? 1, (frame) => 10 ** (((frame * 7) % 10) / 3)]) {
    const samples = quiet.map((y, i) => y * gainOf(Math.floor(i / N)));
    const found = await decode(samples);
    expect(range(FRAMES).filter((frame) => Math.abs(found.frameGains[frame] / gainOf(frame) - 1) > 0.15)).toEqual([]);
    expect(wrongFrames(found)).toEqual([]);
    expect(await decode(samples, {}, { batch: 7 })).toEqual(found);
  }
});

test('a stream keeps its gain for a piece that is too short to show it', async () => {
  const stream = (await createDecoder(code, { backend })).stream();
  const { gain } = await stream.decode(sent.samples.map((y) => 40 * y));
  expect(await stream.decode(new Float32Array(N).fill(40))).toMatchObject({ gain, status: ['constant'] });
});

const noise = gaussians(5);
const ONE_SIGNED = [
  () => 0,
  () => 0.5,
  () => -128,
  (i) => sent.codewords[i],
  (i) => 255 * sent.codewords[i],
  (i) => Math.round(128 + 30 * sent.samples[i]),
  (i) => i / 128,
];

test.each(['w2scan', 'scan', 'hmm-scan', 'sc', 'scl'])(
  'a frame of one sign is constant to %s, alone or among good frames, whose gain and noise it leaves alone',
  async (decoder) => {
    const good = sent.samples.subarray(0, 6 * N);
    const clean = await decode(good, {}, { decoder });
    for (const valueAt of ONE_SIGNED) {
      const frame = range(N).map(valueAt);
      expect((await decode(frame, {}, { decoder })).status).toEqual(['constant']);
      const { status, gain, startingNoise } = await decode([...frame, ...good], {}, { decoder });
      expect([status, gain, startingNoise]).toEqual([['constant', ...clean.status], 1, clean.startingNoise]);
    }
  },
);

test('nor does a stream learn from an idle carrier', async () => {
  const stream = (await createDecoder(code, { backend })).stream();
  await stream.decode(new Float32Array(N).fill(40));
  expect(await stream.decode(sent.samples)).toEqual(await decode(sent.samples));
});

test('the word of all zeros shows its gain and its noise, and one with few ones settles', async () => {
  const zeros = await decode(range(8 * N).map(() => 7 * (1 + 0.1 * noise())));
  expect([zeros.gain, zeros.startingNoise]).toEqual([expect.closeTo(7, 1), expect.closeTo(0.01, 2)]);
  const sparse = Uint8Array.from(range(K), (i) => i === 0);
  const decoded = await decode(Array.from(encode(code, sparse), (bit) => 500 * (1 - 2 * bit + 0.5 * noise())));
  expect([decoded.status, decoded.messages]).toEqual([['settled'], sparse]);
});

test.each([
  [2, 1],
  [4, 2],
  [8, 4],
  [64, 1],
  [32, 16],
])('every frame of a (%d, %d) code gets its gain', async (n, k) => {
  const short = await makeCode({ n, k });
  for (const variance of [0, 0.1, 0.6]) {
    const { samples } = await drawFrames(short, 300, { variance, backend });
    for (const gain of [1, 50]) {
      const decoded = await decodeOn(
        backend,
        short,
        { decoder: 'scan' },
        samples.map((y) => gain * y),
      );
      expect(decoded.frameGains.filter((found) => Math.abs(found / gain - 1) > 0.05)).toHaveLength(0);
    }
  }
});

test('a codeword that happens to have few ones keeps the gain of the rest', async () => {
  const short = await makeCode({ n: 64 });
  const { samples } = await drawFrames(short, 4000, { variance: 0.9, backend });
  const [found, told] = await Promise.all(
    [{}, { gain: 1 }].map((options) => decodeOn(backend, short, { decoder: 'sc' }, samples, options)),
  );
  expect(new Set(found.frameGains)).toEqual(new Set([1]));
  expect(found.startingNoise).toBeCloseTo(estimateVariance(samples), 10);
  expect(Buffer.from(found.messages).equals(told.messages)).toBe(true);
});

test('hard bits are decoded as such, through a few flips', async () => {
  const messages = randomBits(3 * K, 2);
  const bits = encode(code, messages).map((bit, i) => bit ^ (i % 61 === 0));
  for (const decoder of ['w2scan', 'sc', 'hmm-scl'])
    expect((await (await createDecoder(code, { backend, decoder })).decode(bits, { input: 'bits' })).messages).toEqual(
      messages,
    );
});
