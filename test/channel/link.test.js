import { expect, test } from 'vitest';
import { drawFrames, makeCode, resolveConfig, simulate } from '../../src/index.ts';
import { BITS, demap, erasedBitChannels, impulseHits, modulate, times, traceReadings } from '../model/link.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { cut, expectNear, frameOf, range, sum } from '../support/numbers.js';

const mean = (values) => sum(values) / values.length;
const pairsOf = (values) => range(values.length / 2).map((i) => [values[2 * i], values[2 * i + 1]]);
const STEADY = { profile: 'stationary' };

test('settings that do not go together are refused by name', () => {
  const refusals = [
    [{ profile: 'trace' }, /needs the measured noise powers/],
    [{ profile: 'stationary', trace: [1] }, /`trace` belongs to `profile: 'trace'`, not stationary/],
    [{ trace: [1], burst: 2 }, /`burst` belongs to `profile: 'impulsive'`/],
    [{ trace: [-98, -90] }, /reading 1: -98 .* `traceUnit: 'db'`/],
    [{ trace: [1, NaN] }, /reading 2: NaN/],
    [{ trace: [0, 0] }, /holds no noise/],
    [{ trace: [] }, /0 readings/],
    [{ trace: 'noise.txt' }, /give the readings as an array/],
    [{ coherence: 8 }, /use `fading: 'rayleigh'`/],
    [{ channel: 'bsc', modulation: 'qpsk' }, /has no `modulation`/],
    [{ variance: undefined, erasure: 0.1, fading: 'rayleigh' }, /has no `fading`/],
    [{ variance: undefined, erasure: 0.6, profile: 'piecewise' }, /erasure peaks at 1.2/],
    [{ variance: undefined, ebn0: 1, channel: 'bec' }, /has no `ebn0`/],
    [{ variance: undefined, signalPower: -80 }, /against a trace/],
  ];
  for (const [options, message] of refusals)
    expect(() => resolveConfig({ variance: 0.5, ...options })).toThrow(message);
});

onBackends((backend) => {
  const draw = async (n, frames, options) =>
    drawFrames(await makeCode({ n }), frames, { ...options, backend: backend() });
  const run = async (options) => (await simulate({ backend: backend(), ...options })).points;

  test("a trace is read from a random place, held, wrapped round and set against the signal's power", async () => {
    const trace = [-98, -70, -91, -40, -85, -99, -77];
    for (const hold of [1, 5]) {
      const { variance } = await draw(32, 9, { trace, traceUnit: 'db', hold, signalPower: -80, seed: 3 });
      const expected = range(9).flatMap((frame) =>
        traceReadings(3, frame, 32, 7, hold).map((at) => 0.5 * 10 ** ((trace[at] + 80) / 10)),
      );
      expectNear(
        expected.map((level, i) => variance[i] / level),
        expected.map(() => 1),
        1e-6,
      );
    }
  });

  test('one back end tells traces apart', async () => {
    const errorsOn = async (trace) =>
      (await run({ n: 32, trace, variance: 0.8, designVariance: 1, decoder: 'sc', frames: 200 }))[0].bitErrors;
    const [first, second, again] = [await errorsOn([1, 1, 1]), await errorsOn([0, 0, 1]), await errorsOn([1, 1, 1])];
    expect([again, second === first]).toEqual([first, false]);
  });

  test.each([1, 3, 100])('impulses of %i symbols fall where the model has them, and keep the mean', async (burst) => {
    const { variance } = await draw(64, 9, { impulseRate: 0.25, impulsePower: 9, burst, variance: 1.5, seed: 2 });
    expect([...variance]).toEqual(
      range(9).flatMap((frame) => impulseHits(2, frame, 64, 0.25, burst).map((hit) => (hit ? 4.5 : 0.5))),
    );
  });

  test.each(Object.keys(BITS))("%s has the standard's points, and its demapper is the model's", async (modulation) => {
    const code = await makeCode({ n: 64, k: 64, permutation: 5 });
    const link = { modulation, fading: 'rayleigh', coherence: 2, backend: backend() };
    const clean = await drawFrames(code, 3, { ...link, variance: 0 });
    const symbols = range(3).flatMap((frame) => modulate(modulation, frameOf(clean.codewords, frame, 64)));
    expectNear(
      clean.samples,
      pairsOf(clean.gains).flatMap((gain, t) => times(gain, symbols[t])),
      1e-5,
    );

    // With nothing frozen the code adds nothing, so the posterior is the demapper's LLR.
    const sent = await drawFrames(code, 3, { ...link, variance: 0.2 / BITS[modulation], states: [1, 3], lambda: 4 });
    sent.gains.fill(0, 0, 2);
    const [ys, gains, perFrame] = [pairsOf(sent.samples), pairsOf(sent.gains), symbols.length / 3];
    for (const [name, rule] of [
      ['genie-scan', 'exact'],
      ['scan', 'min-sum'],
    ]) {
      const decoder = { name, rule, iterations: 1, earlyStop: true, alpha: 1, list: 1 };
      const trueNoise = name === 'scan' ? undefined : sent.variance;
      const job = {
        code,
        decoder,
        channel: 'awgn',
        input: 'samples',
        modulation,
        values: sent.samples,
        gains: sent.gains,
      };
      const { posteriorLlr } = await backend().decode({
        ...job,
        assumedNoise: 0.1,
        trueNoise,
        soft: true,
        track: false,
      });
      const llrs = ys.map((y, t) => demap(modulation, y, gains[t], trueNoise?.[t] ?? 0.1, rule === 'min-sum'));
      const expected = range(3).flatMap((frame) => frameOf(llrs, frame, perFrame).flat().slice(0, 64));
      expectNear(cut(posteriorLlr), cut(expected), 1e-3, rule);
    }
  });

  test('gains are circular Gaussian with mean power 1 and hold for their blocks, and the noise is white', async () => {
    const link = { modulation: 'qpsk', fading: 'rayleigh', coherence: 3, variance: 0.3, ...STEADY };
    const sent = await draw(256, 300, link);
    const gains = pairsOf(sent.gains);
    expect(gains.every((gain, t) => (t % 128) % 3 === 0 || String(gain) === String(gains[t - 1]))).toBe(true);
    const symbols = modulate('qpsk', [...sent.codewords]);
    const noise = pairsOf(sent.samples).map((y, t) =>
      times(gains[t], symbols[t]).map((clean, axis) => y[axis] - clean),
    );
    const moments = (pairs) =>
      [([re]) => re, ([re]) => re * re, ([, im]) => im * im, ([re, im]) => re * im].map((of) => mean(pairs.map(of)));
    expectNear(moments(gains), [0, 0.5, 0.5, 0], 0.025);
    expectNear(moments(noise), [0, 0.3, 0.3, 0], 0.01);
    expect(mean(gains.map(([re, im]) => Number(re * re + im * im < 0.1)))).toBeCloseTo(-Math.expm1(-0.1), 2);
  });

  test('uncoded rates at an Eb/N0 are those of theory', async () => {
    const uncoded = { ...STEADY, n: 256, k: 256, systematic: true, decoder: 'sc', rule: 'min-sum', frames: 600 };
    const ber = async (options) => (await run({ ...uncoded, ...options }))[0].ber;
    const faded = (1 - Math.sqrt(1 / 2)) / 2;
    const ratios = [
      (await ber({ modulation: 'qpsk', ebn0: 0 })) / 0.07865,
      (await ber({ modulation: 'qam16', ebn0: 4 })) / 0.05862,
      (await ber({ modulation: 'psk8', ebn0: 4 })) / 0.04589,
      (await ber({ fading: 'rayleigh', ebn0: 0 })) / faded,
    ];
    expectNear(ratios, [1, 1, 1, 1], 0.04);
  });

  test('what works axis by axis refuses 8-PSK', async () => {
    const link = { n: 64, modulation: 'psk8', variance: 0.1, frames: 8 };
    for (const more of [{ decoder: 'w2scan' }, { decoder: 'hmm-scl' }, { decoder: 'sc', sampling: 'importance' }])
      await expect(run({ ...link, ...more })).rejects.toThrow(/`modulation: 'psk8'` mixes the axes/);
  });

  test('real samples with real gains are tracked in their one dimension', async () => {
    const code = await makeCode({ n: 256, k: 64 });
    const { samples, variance } = await drawFrames(code, 8, { variance: 0.3, ...STEADY, backend: backend() });
    const complex = (values) => Float32Array.from([...values].flatMap((value, i) => [i % 3 ? value : -value, 0]));
    const trackOf = async (values, more) =>
      (
        await decodeOn(backend(), code, { decoder: 'hmm-scan' }, values, {
          variance: 0.3,
          gain: 1,
          track: true,
          ...more,
        })
      ).variance;
    expectNear(
      await trackOf(complex(samples), { channelGains: complex(variance.fill(1)) }),
      [...(await trackOf(samples))],
      0.01,
    );
  });

  test('a code shorter than its last symbol decodes without noise', async () => {
    for (const [n, modulation] of [
      [2, 'qam256'],
      [8, 'qam64'],
    ]) {
      expect((await run({ n, modulation, variance: 0, decoder: 'sc', frames: 50 }))[0].frameErrors).toBe(0);
    }
  });

  test('erasures drift, and SC loses only frames with a bit channel erased', async () => {
    const code = await makeCode({ n: 64, construction: 'bhattacharyya' });
    const channel = { erasure: 0.3, lambda: 8, backend: backend() };
    const { samples, codewords, variance } = await drawFrames(code, 1000, channel);
    expect(samples.every((y, i) => (y === 0 ? variance[i] > 0 : y === 1 - 2 * codewords[i]))).toBe(true);
    expect(mean([...samples].filter((_, i) => variance[i] > 0.5).map((y) => Number(y === 0)))).toBeCloseTo(0.6, 1.7);
    // Each erased bit channel is a fair guess.
    const chances = range(1000).map((frame) => {
      const erased = erasedBitChannels(frameOf(samples, frame, 64).map((y) => y === 0));
      return 1 - 0.5 ** code.informationSet.filter((bit) => erased[bit]).length;
    });
    const deviation = Math.sqrt(sum(chances.map((chance) => chance * (1 - chance))));
    for (const rule of ['exact', 'min-sum']) {
      const [{ frameErrors, erasure, ebn0Db }] = await run({ ...channel, code, rule, decoder: 'sc', frames: 1000 });
      expect([Math.abs(frameErrors - sum(chances)) < 3.5 * deviation, erasure, ebn0Db]).toEqual([true, 0.3, null]);
    }
    const [scan, tracked] = await run({ ...channel, code, decoder: ['scan', 'w2scan'], frames: 200 });
    expect([tracked.bitErrors, scan.bitErrors > 0]).toEqual([scan.bitErrors, true]);
  });
});
