import { expect, test } from 'vitest';
import { BIN_SIZES, meterFor, PAGE_LENGTH, PAGES } from '../../src/decode/scale/vectors.ts';
import { estimateComplexVariance } from '../../src/estimators/starting-variance.ts';
import { createDecoder, drawFrames, makeCode, openBackend, transmit } from '../../src/index.ts';
import { onBackends } from '../support/backends.js';
import { range, sum, uniforms } from '../support/numbers.js';

const cpu = await openBackend({ backend: 'cpu' });
const STEADY = { profile: 'stationary', backend: cpu };
const same = (a, b) => Buffer.compare(new Uint8Array(a.buffer), new Uint8Array(b.buffer)) === 0;
const wrongFrames = ({ messages, frames }, sent, k = messages.length / frames) =>
  range(frames).filter((i) =>
    Buffer.compare(...[messages, sent.messages].map((all) => all.subarray(i * k, (i + 1) * k))),
  );

test.each([1, 2, 7, 32, 333])("a meter's sums over frames of %d values are the literal ones", (width) => {
  const [meter, next] = [meterFor(width), uniforms(width)];
  const table = new Float32Array(PAGES * PAGE_LENGTH);
  BIN_SIZES.slice(0, -4).forEach((size, bin) => table.set([1, size], PAGE_LENGTH + 4 * bin));
  const values = Float32Array.from(range(meter.capacity * width), (i) => (i % 5 === 4 ? 0 : 9 * next() - 3));
  meter.load(values);
  for (const index of range(meter.capacity)) {
    const frame = Array.from(values.subarray(index * width, (index + 1) * width));
    const sizes = frame.map(Math.abs).filter(Boolean);
    meter.measure(index, 2, 1.5);
    expect([meter.peak, meter.count]).toEqual([Math.max(0, ...sizes), sizes.length]);
    expect(meter.square).toBeCloseTo(sum(sizes.map((size) => size ** 2)) / width, 10);
    expect(meter.magnitude).toBeCloseTo(sum(sizes) / width, 10);
    meter.divide(2);
    if (sizes.length === 0) continue;
    expect(meter.level).toBeCloseTo(sum(sizes.map((size) => Math.min(size / 2, 1.5))) / sizes.length, 5);
    const [count, total] = meter.sumRows(table, 1);
    expect([count, Math.abs(total / sum(sizes) - 0.5) < 0.07]).toEqual([sizes.length, true]);
  }
  const divided = values.slice();
  meter.store(divided);
  expect(divided).toEqual(values.map((value) => value / 2));
  expect(meter.load(values.with(width - 1, NaN)).measure().peak).toBeNaN();
});

onBackends((backend) => {
  // 2¹⁶ values are too many to be screened on the calling thread.
  const [N, FRAMES] = [64, 1024];

  test('a bad value deep in a call is named by its place, and costs nothing else', async () => {
    const code = await makeCode({ n: N, k: 21 });
    const sent = await drawFrames(code, FRAMES, { ...STEADY, variance: 0.05 });
    const decoder = await createDecoder(code, { decoder: 'sc', backend: backend() });
    const samples = sent.samples.map((y) => 9 * y);
    for (const [value, input, cause] of [
      [NaN, 'llr', 'NaN cannot'],
      [-NaN, 'samples', 'NaN cannot'],
      [-Infinity, 'samples', 'a sample cannot be infinite'],
    ])
      await expect(decoder.decode(samples.with(999 * N + 62, value), { input })).rejects.toThrow(
        `frame 1000, value 63: ${cause}`,
      );
    const given = samples.slice();
    const decoded = await decoder.decode(given);
    expect([wrongFrames(decoded, sent), same(given, samples), decoded.gain]).toEqual([[], true, expect.closeTo(9, 1)]);
    // The next call reuses the buffers that these results came in.
    await decoder.decode(samples.toReversed());
    expect([wrongFrames(decoded, sent), decoded.messages.buffer]).toEqual([[], expect.any(ArrayBuffer)]);
  });
});

test('a gain that changes between blocks is followed, whatever the jobs, and by calls that overlap', async () => {
  const [n, block] = [256, 2 ** 13];
  const code = await makeCode({ n, crc: 'crc11' });
  const sent = await drawFrames(code, 3 * block, { ...STEADY, variance: 0.3 });
  const samples = sent.samples.map((y, i) => y * (i < 2 * block * n ? 20 : 22));
  const open = (batch) => createDecoder(code, { decoder: 'sc', backend: cpu, batch });
  const found = await (await open()).decode(samples);
  const gains = [...new Set(found.frameGains)];
  expect(gains).toEqual([expect.closeTo(20, 0), expect.closeTo(22, 0)]);
  expect(found.frameGains.indexOf(gains[1])).toBe(2 * block);

  const inOdd = await (await open(5001)).decode(samples);
  expect([same(inOdd.frameGains, found.frameGains), same(inOdd.messages, found.messages)]).toEqual([true, true]);
  const stream = (await open()).stream();
  const pieces = await Promise.all(
    range(3).map((i) => stream.decode(samples.subarray(i * block * n, (i + 1) * block * n))),
  );
  expect(pieces.map(({ gain, startingNoise }) => [gain, startingNoise])).toEqual(
    [0, 0, 1].map((i) => [gains[i], found.startingNoise]),
  );
});

test('a call that is refused leaves its stream as it was, and no infinity reaches one that overlaps it', async () => {
  const code = await makeCode({ n: 256, crc: 'crc11' });
  const link = { modulation: 'qpsk', fading: 'rayleigh' };
  const { samples, gains } = await drawFrames(code, 20, { ...STEADY, ...link, variance: 0.03 });
  const decoder = await createDecoder(code, { decoder: 'sc', backend: cpu });
  const options = { modulation: 'qpsk', channelGains: gains, gain: 1 };
  const { startingNoise } = await decoder.decode(samples, options);

  const stream = decoder.stream();
  const loud = samples.map((y) => 3 * y);
  await expect(stream.decode(loud.with(700, NaN), options)).rejects.toThrow('NaN');
  expect((await stream.decode(samples, options)).startingNoise).toBe(startingNoise);

  const { decode } = decoder.stream();
  const [, next] = await Promise.allSettled([samples.with(700, Infinity), samples].map((all) => decode(all, options)));
  expect(next.value.startingNoise).toBeCloseTo(startingNoise, 2);
});

test.each([{ modulation: 'pi2bpsk' }, { modulation: 'qpsk', pilots: 4 }])(
  'the buffer that is lent to a worker comes back, with %o',
  async (link) => {
    const code = await makeCode({ n: 64 });
    const { samples } = await drawFrames(code, 8, { ...STEADY, ...link, variance: 0.03 });
    const returned = [];
    const screen = (job) => cpu.screen(job).then((part) => (returned.push(part.values.buffer.constructor), part));
    await (await createDecoder(code, { csi: 'known', backend: { ...cpu, screen } })).decode(samples, link);
    expect(returned).toEqual([SharedArrayBuffer]);
  },
);

test('a complex sample that its gain takes beyond float32 costs only its own frame', async () => {
  const code = await makeCode({ n: 64 });
  const sent = await drawFrames(code, 8, { ...STEADY, modulation: 'qpsk', variance: 0.01 });
  const decoder = await createDecoder(code, { decoder: 'sc', backend: cpu });
  const decoded = await decoder.decode(sent.samples.map((y) => y / 4).with(1, 3e38), {
    modulation: 'qpsk',
    gain: 0.25,
  });
  expect(decoded.startingNoise).not.toBeNaN();
  expect(wrongFrames(decoded, sent).filter(Boolean)).toEqual([]);
});

test('a signal is found in a block that is nearly all silence', async () => {
  const code = await makeCode({ n: 256, crc: 'crc11' });
  const samples = new Float32Array(4000 * 256);
  samples.set(
    (await drawFrames(code, 3, { ...STEADY, variance: 0.2 })).samples.map((y) => 50 * y),
    2345 * 256,
  );
  const { gain, status } = await (await createDecoder(code, { backend: cpu })).decode(samples);
  expect([Math.abs(gain - 50) < 2.5, status.indexOf('verified'), status.lastIndexOf('verified')]).toEqual([
    true,
    2345,
    2347,
  ]);
});

test.each([
  ['a few loud frames', (frame) => (frame % 50 === 3 ? 185 : 37), 1.6],
  // Each frame is too noisy to prove its own gain. But a gain of 1, with all else as noise, would lose every one.
  ['a step in the gain', (frame) => (frame < 240 ? 37 : 52), 5],
])('at a low SNR, most frames outlast %s', async (_, gainOf, cost) => {
  const code = await makeCode({ n: 256, k: 40, crc: 'crc11', construction: '5g' });
  const sent = await drawFrames(code, 400, { ...STEADY, ebn0: 2.5 });
  const decoder = await createDecoder(code, { decoder: 'scan', backend: cpu });
  const known = wrongFrames(await decoder.decode(sent.samples, { gain: 1 }), sent).length;
  const found = wrongFrames(await decoder.decode(sent.samples.map((y, i) => y * gainOf(i >> 8))), sent).length;
  expect(known).toBeGreaterThan(10);
  expect(found).toBeLessThan(cost * known);
});

test.each([
  ['qpsk', 1],
  ['qam16', 0.15],
  ['qam64', 0.04],
  ['psk8', 0.2],
])("%s's starting noise is right where the nearest points are often wrong", async (modulation, variance) => {
  const { samples } = await drawFrames(await makeCode({ n: 1024 }), 100, { ...STEADY, modulation, variance });
  expect(Math.abs(estimateComplexVariance(samples, undefined, modulation) / variance - 1)).toBeLessThan(0.03);
});

test.each([{ variance: 0.3 }, { ebn0: 2, modulation: 'qam16', pilots: 4 }, { crossover: 0.1 }, { erasure: 0.2 }])(
  'transmit gives the steady levels of %o, for the bits that it was called with',
  async (noise) => {
    const code = await makeCode({ n: 32 });
    const { codewords, samples, variance } = await drawFrames(code, 5, { ...STEADY, ...noise });
    const sending = transmit(code, codewords, { ...STEADY, ...noise, seed: 1 });
    codewords.fill(0);
    const sent = await sending;
    expect({ ...sent }).toEqual({ samples, variance, seed: 1 });
    expect(sent.variance).toBe(sent.variance);
  },
);
