import { expect, test } from 'vitest';
import { constellationOf } from '../../src/link/constellations.js';
import { createDecoder, drawFrames, makeCode, parseResults, simulate } from '../../src/index.js';
import { GainTracker } from '../model/gains.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { workspace } from '../support/cli.js';
import { expectNear, frameOf, range, sum } from '../support/numbers.js';
import { asPriors } from './tracker-support.js';

const PILOT = [Math.SQRT1_2, Math.SQRT1_2];
const QPSK = { modulation: 'qpsk', profile: 'stationary' };
const pairs = (values) => range(values.length / 2).map((t) => [values[2 * t], values[2 * t + 1]]);
const mean = (values) => sum(values) / values.length;

onBackends((backend) => {
  test.each([
    [{ modulation: 'qpsk', phaseNoise: 4, carrierOffset: 0.05, variance: 0.08 }, 64],
    [{ modulation: 'qam16', fading: 'clarke', doppler: 0.02, variance: 0.02 }, 128],
  ])('the smoother and a round of tracking follow the literal model: %j', async (link, n) => {
    const [code, frames, pilots, { modulation }] = [await makeCode({ n, permutation: 1 }), 4, 4, link];
    const { samples } = await drawFrames(code, frames, { ...link, profile: 'stationary', pilots, backend: backend() });
    const loud = samples.map((part) => 300 * part);
    const after = (iterations) =>
      decodeOn(backend(), code, { decoder: 'scan', iterations, earlyStop: false }, loud, {
        modulation,
        pilots,
        soft: true,
      });
    const [first, second] = [await after(1), await after(2)];
    const pattern = range(41).map((t) => (t % 5 === 0 ? PILOT : null));
    const gainsOf = ({ channelGains }, frame) => frameOf(channelGains, frame, 82).map((part) => part / 300);
    for (const frame of range(frames)) {
      const model = new GainTracker(
        pairs(frameOf(samples, frame, 82)),
        pattern,
        constellationOf(modulation).points,
        pilots,
      );
      expectNear(gainsOf(first, frame), model.gains, 2e-3, 'smoothed');
      model.refine(asPriors(frameOf(first.extrinsicLlr, frame, n)).map((llr) => 1 / (1 + Math.exp(-llr))));
      expectNear(gainsOf(second, frame), model.gains, 2e-3, 'tracked');
    }
  });

  test("Clarke's gains have power 1 and the autocorrelation J₀, and a phase takes steps of its size", async () => {
    const [code, frames] = [await makeCode({ n: 128 }), 1500];
    const gainsOf = async (link) => {
      const { gains } = await drawFrames(code, frames, { ...QPSK, ...link, variance: 0, backend: backend() });
      return range(frames).map((frame) => pairs(frameOf(gains, frame, 128)));
    };
    const change = (h, lag) => [h[lag][0] * h[0][0] + h[lag][1] * h[0][1], h[lag][1] * h[0][0] - h[lag][0] * h[0][1]];
    const fading = await gainsOf({ fading: 'clarke', doppler: 0.01 });
    // J₀ at 0, 0.4π, 0.8π and 1.2π.
    const correlations = [0, 20, 40, 60].map((lag) => mean(fading.map((h) => change(h, lag)[0])));
    expectNear(correlations, [1, 0.6425, -0.055, -0.402], 0.07, 'autocorrelation');
    expect(mean(fading.map(([h]) => Number(Math.hypot(...h) < 0.5)))).toBeCloseTo(1 - Math.exp(-0.25), 1);

    const degrees = (frames, lag) => frames.map((h) => (180 / Math.PI) * Math.atan2(...change(h, lag).reverse()));
    const noisy = await gainsOf({ phaseNoise: 3 });
    expect(Math.sqrt(mean(degrees(noisy, 36).map((x) => x * x))) / 18).toBeCloseTo(1, 1);
    expect(Math.hypot(...[0, 1].map((part) => mean(noisy.map(([h]) => h[part]))))).toBeLessThan(0.07);
    const offsets = degrees(await gainsOf({ carrierOffset: 0.01 }), 10).map((x) => x / 36);
    expectNear(
      [Math.min(...offsets), Math.max(...offsets), mean(offsets.map(Math.abs))],
      [-1, 1, 0.5],
      0.03,
      'offsets',
    );
  });

  test('on the same frames each receiver beats the one before, and decode agrees with simulate', async () => {
    const link = { ...QPSK, phaseNoise: 3, carrierOffset: 0.002, pilots: 16, ebn0: 3.2 };
    const code = await makeCode({ n: 256, k: 120, crc: 'crc11', permutation: 1 });
    const csi = ['linear', 'smoothed', 'tracked', 'known'];
    const results = await simulate({ code, ...link, csi, decoder: 'scl', list: 4, frames: 300, backend: backend() });
    const [linear, smoothed, tracked, known] = results.points.map(({ frameErrors }) => frameErrors);
    expect([linear > 1.5 * smoothed, smoothed > 2.5 * tracked, tracked >= known]).toEqual([true, true, true]);
    expect(parseResults(JSON.stringify(results)).points.map((point) => point.csi)).toEqual(csi);
    // 128 data symbols and 9 pilots carry 120 bits.
    expect(results.points[0].esn0Db).toBeCloseTo(3.2 + 10 * Math.log10(120 / 137), 6);

    const sent = await drawFrames(code, 300, { ...link, backend: backend() });
    const options = { modulation: 'qpsk', pilots: 16 };
    const lost = async (more) => {
      const { messages } = await decodeOn(backend(), code, { decoder: 'scl', list: 4 }, sent.samples, {
        ...options,
        ...more,
      });
      return range(300).filter(
        (frame) => String(frameOf(messages, frame, 120)) !== String(frameOf(sent.messages, frame, 120)),
      );
    };
    expect(Math.abs((await lost()).length - tracked)).toBeLessThanOrEqual(1);
    expect((await lost({ channelGains: sent.gains, ebn0: 3.2 })).length).toBe(known);
  });
});

test('linear joins the pilots of a file with lines, and holds the outer ones', async () => {
  const code = await makeCode({ n: 4, k: 1, permutation: 'none' });
  const pilotFile = [0, 0, 2, 0, 0, 0, 0, 0, 0, 1, 0, 0];
  const decoder = await createDecoder(code, { backend: 'cpu', workers: 1, decoder: 'sc', csi: 'linear' });
  const { channelGains } = await decoder.decode(Float32Array.of(1, 0, 2, 0, 2, 1, 3, 2, -3, 4, 4, 3), { pilotFile });
  await decoder.close();
  expectNear(channelGains, [1, 0, 1, 0, 2, 1, 3, 2, 4, 3, 4, 3], 1e-5, 'gains');
});

test.each([
  { modulation: 'bpsk', decoder: 'w2scan', fading: 'rayleigh', coherence: 500 },
  { modulation: 'pi2bpsk', decoder: 'hmm-scl', profile: 'impulsive', impulsePower: 10 },
  { modulation: 'qam64', decoder: 'genie-scl', variance: 0.002, precoder: 'random' },
  { modulation: 'qpsk', decoder: 'sc', crc: 'none', e: 200 },
  { modulation: 'qpsk', decoder: 'sc-flip' },
  { modulation: 'psk8', decoder: 'scl' },
  { modulation: 'qam256', decoder: 'bp', variance: 0 },
])('tracking decodes a clear link with %j', async ({ decoder: name, precoder, e, crc = 'crc11', ...given }) => {
  const code = await makeCode({ n: 256, k: 100, e, crc, precoder, permutation: 1 });
  const link = { variance: 0.02, profile: 'stationary', phaseNoise: 0.5, carrierOffset: 0.01, pilots: 8, ...given };
  const { messages, samples, variance } = await drawFrames(code, 20, { ...link, seed: 3, backend: 'cpu' });
  const decoder = await createDecoder(code, { backend: 'cpu', workers: 1, decoder: name });
  const trueVariance = name === 'genie-scl' ? variance : undefined;
  const decoded = await decoder.decode(samples, { modulation: link.modulation, pilots: 8, trueVariance });
  const silent = await decoder.decode(new Float32Array(samples.length), {
    modulation: link.modulation,
    pilots: 8,
    trueVariance,
  });
  await decoder.close();
  const right = range(20).filter(
    (frame) => String(frameOf(decoded.messages, frame, 100)) === String(frameOf(messages, frame, 100)),
  );
  // A Rayleigh frame may be lost in a fade.
  expect(right.length).toBeGreaterThanOrEqual(given.fading ? 18 : 20);
  expect(new Set(silent.status)).toEqual(new Set(['constant']));
});

test.each([
  [{ csi: 'tracked' }, /`csi: 'tracked'` starts from pilots/],
  [{ fading: 'clarke' }, /`doppler`.* both or neither/],
  [{ doppler: 0.01 }, /`doppler`.* both or neither/],
  [{ pilots: 4, pilotFile: [1, 0] }, /both place the pilots/],
  [{ pilotFile: [1, 0, 0, 0] }, /leave 1 places for data, and a frame has 32/],
  [{ pilotFile: [0, 0] }, /at least one pilot/],
  [{ pilots: 4, sampling: 'importance' }, /plain sampling/],
  [{ pilots: 4, mlErrors: true }, /use `csi: 'known'`/],
  [{ pilots: 4, channel: 'bsc' }, /has no `pilots`/],
])('%j is refused', async (options, message) => {
  await expect(simulate({ n: 32, variance: 0.5, frames: 1, backend: 'cpu', ...options })).rejects.toThrow(message);
});

test('the commands send and decode frames with the pilots of a file, and write the gains', async () => {
  const { run, write, read } = workspace();
  const message = range(20).map((i) => ((i * i) % 3) % 2);
  write('message.csv', `${message}\n`);
  write(
    'pilots.csv',
    `re,im\n${range(40)
      .map((t) => (t % 5 === 2 ? `0,${t % 2 ? 1 : -1}` : '0,0'))
      .join('\n')}\n`,
  );
  const both = '--n 64 --k 20 --crc crc11 --backend cpu';
  const link = '--modulation qpsk --pilot-file pilots.csv';
  await run(`encode message.csv ${both} --out words.csv`);
  await run(
    `transmit words.csv ${both} ${link} --variance 0.005 --profile stationary --phase-noise 1 --seed 1 --out y.npy --channel-gains h.csv`,
  );
  const { stdout } = await run(`decode y.npy ${both} ${link} --decoder scl --found-gains found.csv`);
  expect(stdout.trim()).toBe(String(message));
  const numbers = (file) =>
    String(read(file))
      .match(/[-+]?[\d.]+(e[-+]?\d+)?/g)
      .map(Number);
  expect(numbers('found.csv')).toHaveLength(80);
  expectNear(numbers('found.csv'), numbers('h.csv'), 0.15, 'gains');
});
