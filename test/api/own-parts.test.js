import { expect, test } from 'vitest';
import { compare, createDecoder, drawFrames, makeCode, parseResults, simulate, transmit } from '../../src/index.ts';
import { gaussian, plainSc, steady, window } from '../fixtures/own-parts.mjs';
import { onBackends } from '../support/backends.js';
import { fixture, workspace } from '../support/cli.js';

const plugin = fixture('own-parts.mjs');
const SMALL = { n: 64, variance: 0.6, frames: 300 };
const countsOf = ({ frames, frameErrors, bitErrors }) => ({ frames, frameErrors, bitErrors });

onBackends((backend) => {
  const run = async (options) => (await simulate({ ...SMALL, ...options, backend: backend() })).points;

  test("a copy of SWSCAN's window loses the frames that SWSCAN loses", async () => {
    const options = { n: 128, lambda: 16, variance: 0.6, frames: 1500, backend: backend() };
    const [tracking, copy] = await compare({ ...options, plugin, decoder: ['scan', 'swscan', 'window'] });
    expect(copy.both).toBeGreaterThan(150);
    expect(copy.onlyFirst + copy.onlySecond).toBeLessThanOrEqual(0.03 * copy.both);
    expect(tracking.onlyFirst + tracking.onlySecond).toBeGreaterThan(0.1 * copy.both);
  });

  test.each([{}, { n: 64, e: 50, k: 20, crc: 'crc6', bitReversed: true, scramble: 5 }])(
    "a plain SC gives sc's counts, with %o",
    async (code) => {
      const [ours, theirs] = await run({ ...code, decoder: ['sc', plainSc] });
      expect(ours.frameErrors).toBeGreaterThan(20);
      expect(countsOf(theirs)).toEqual(countsOf(ours));
      expect(theirs).toMatchObject({ decoder: 'plain-sc', fprInterval: null });
    },
  );

  test('a profile of steady noise gives the counts of stationary, from a module on a worker too', async () => {
    const [ours] = await run({ profile: 'stationary', decoder: 'sc' });
    for (const own of [{ profile: steady }, { plugin, profile: 'on-worker' }])
      expect(countsOf((await run({ ...own, decoder: 'sc' }))[0])).toEqual(countsOf(ours));
  });

  test("a channel's random numbers follow the seed and the frame, not the batch", async () => {
    const options = { channel: gaussian, decoder: 'sc' };
    const [[whole], [batched], [reseeded]] = [
      await run(options),
      await run({ ...options, batch: 37 }),
      await run({ ...options, seed: 2, permutation: 1 }),
    ];
    expect(countsOf(batched)).toEqual(countsOf(whole));
    expect(countsOf(reseeded)).not.toEqual(countsOf(whole));
    const [{ ferInterval }] = await run({ profile: 'stationary', decoder: 'sc' });
    expect(whole.ferInterval[0]).toBeLessThan(ferInterval[1]);
    expect(whole.ferInterval[1]).toBeGreaterThan(ferInterval[0]);
  });

  test('a part that goes wrong is named, with its frame', async () => {
    const broken = (change) => ({
      profile: { name: 'bad', variances: (frame) => change(steady.variances(frame)) },
      decoder: 'sc',
    });
    const at = { shard: { index: 3, count: 5 } };
    await expect(run({ ...at, ...broken((levels) => levels.slice(1)) })).rejects.toThrow(
      /frame 3, the profile bad returned an array of length 63: return 64/,
    );
    await expect(run(broken((levels) => levels.with(5, NaN)))).rejects.toThrow(
      /frame 0, the profile bad returned NaN at index 5/,
    );
    await expect(run(broken(async (levels) => levels))).rejects.toThrow(/returned a promise/);
    await expect(run({ decoder: { name: 'soft', decode: ({ llr }) => llr.slice(0, 32) } })).rejects.toThrow(
      /the decoder soft .*return bits/,
    );
  });
});

test("an estimator decodes users' samples as SWSCAN does, and hears of each iteration", async () => {
  const code = await makeCode({ n: 128, permutation: 1 });
  for (const link of [{ variance: 0.7 }, { variance: 0.1, modulation: 'qam16' }, { crossover: 0.08 }]) {
    const { samples } = await drawFrames(code, 8, { ...link, lambda: 16, backend: 'cpu' });
    const heard = [];
    const listening = { ...window, estimate: (frame) => (heard.push(frame.iteration), window.estimate(frame)) };
    const decode = async (decoder) => {
      const decoding = await createDecoder(code, { decoder, iterations: 2, earlyStop: false, backend: 'cpu' });
      return decoding.decode(samples, { ...link, track: true }).finally(decoding.close);
    };
    const [ours, theirs] = [await decode('swscan'), await decode(listening)];
    expect(heard.toSorted()).toEqual([...Array(8).fill(1), ...Array(8).fill(2)]);
    ours.variance.forEach((level, i) => expect(theirs.variance[i]).toBeCloseTo(level, 2));
  }
});

test('a channel gets the symbols of the modulation, and good random numbers', async () => {
  const code = await makeCode({ n: 64 });
  const bits = Uint8Array.from({ length: 64 }, (_, i) => ((i * i) % 7) & 1);
  const link = { modulation: 'qam16', variance: 0, backend: 'cpu' };
  let seen, draws;
  const llrs = ({ symbols, normal }) => {
    [seen, draws] = [symbols, Array.from({ length: 40_000 }, normal)];
    return Array(64).fill(-Infinity);
  };
  const { samples } = await transmit(code, bits, { ...link, channel: { name: 'spy', llrs } });
  expect(samples).toEqual(new Float32Array(64).fill(-1e20));
  (await transmit(code, bits, link)).samples.forEach((part, i) => expect(seen[i]).toBeCloseTo(part, 5));
  const moment = (power) => draws.reduce((sum, draw) => sum + draw ** power, 0) / draws.length;
  [0, 1, 0, 3].forEach((expected, i) => expect(Math.abs(moment(i + 1) - expected)).toBeLessThan(0.02 * 2 ** i));
});

test.each([
  [{ profile: { name: 'x' } }, /needs a function named variances/],
  [{ profile: { ...steady, name: 'trace' } }, /built-in name/],
  [{ profile: { ...steady, name: 'a,b' } }, /needs a name/],
  [{ decoder: { ...window, base: 'bp' } }, /base: 'scan'/],
  [{ decoder: [window, { ...window }] }, /two of your own parts are named window/],
  [{ channel: gaussian, decoder: 'swscan' }, /gives LLRs, and swscan needs samples/],
  [{ channel: gaussian, profile: 'impulsive' }, /takes no `profile`/],
  [{ channel: gaussian, burst: 3 }, /`burst` belongs to `profile: 'impulsive'`/],
  [{ profile: steady, sampling: 'importance' }, /use plain sampling/],
  [{ plugin: 'no-such-file.mjs' }, /cannot be loaded/],
  [{ plugin, decoder: 'widow' }, /`decoder` cannot be "widow"/],
])('a part that cannot run is refused: %#', async (options, message) => {
  await expect(simulate({ ...SMALL, backend: 'cpu', ...options })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('shards of a plug-in channel merge to one run, which is plotted and resumed', async () => {
  const { run, refuses, json, read } = workspace();
  const flags = `simulate --plugin ${plugin} --channel gaussian --decoder sc,plain-sc --n 64 --ebn0 2 --workers 1 --frames`;
  await Promise.all([
    run(`${flags} 400 --out whole.json`),
    ...[0, 1].map((i) => run(`${flags} 200 --shard ${i}/2 --out ${i}.json`)),
  ]);
  await run('merge 0.json 1.json --out merged.json');
  await run('plot merged.json --out fer.svg');
  expect(read('fer.svg')).toMatch(/plain-sc[^]*channel gaussian/);
  await refuses('simulate --out merged.json --resume --frames 400', /gaussian is a user's own channel.*--plugin/);
  await run(`simulate --out merged.json --resume --frames 400 --plugin ${plugin}`);
  expect(json('merged.json').points.map(countsOf)).toEqual(json('whole.json').points.map(countsOf));
});

test('a plug-in that throws ends the run, and what was counted stays saved', async () => {
  const { launch, read } = workspace();
  const { code, stderr } = await launch(
    `simulate --plugin ${plugin} --channel unlucky --n 64 --variance 0.5 --frames 9000 --batch 20 --workers 1 --out run.json`,
  ).done;
  const frame = Number(/on frame (\d+), the channel unlucky threw: out of luck/.exec(stderr)[1]);
  expect([code, frame > 20]).toEqual([2, true]);
  expect(parseResults(read('run.json')).points[0].frames).toBe(frame - (frame % 20));
});
