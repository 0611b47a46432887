import { expect, test } from 'vitest';
import { LEARNING_PASSES, RETRIES } from '../../src/estimators/hmm/hmm.js';
import { DECISION_LLR } from '../../src/estimators/symbols.js';
import { drawFrames, encode, makeCode } from '../../src/index.js';
import { Tracker } from '../model/hmm.js';
import { fitMargins, roughLlrs } from '../model/rough.js';
import { listPaths, Scan, transform } from '../model/scan.js';
import { frameOfSymbols } from '../model/symbols.js';
import { decodeOn, GPU_SOFTWARE, onBackends, sharedGpu } from '../support/backends.js';
import { cut, expectNear, frameOf, range, sum, uniforms } from '../support/numbers.js';
import { asPriors, framesUnder, lostFrames, softEstimate, thorough } from './tracker-support.js';

const chance = (seed, t, frame) => uniforms(2 ** 20 * seed + 4096 * frame + t)();
const trackerOf = (code, samples, channel, given) =>
  new Tracker(frameOfSymbols(samples, { channel }), code.informationSet.length, given);
const givenNoise = (channel, level) => (channel === 'bsc' ? { crossover: level } : { variance: level, gain: 1 });

test("the model's evidence is the sum over every sequence of states", () => {
  const tracker = new Tracker(frameOfSymbols([0.9, -4.1, 0.2]), 2, 0.5);
  const { shares, redraws, levels } = tracker;
  const bitPriors = [1, -0.5, 2];
  const ofState = (t, s) => sum(levels.map((level, j) => tracker.emit(s, j) * sum(tracker.joint(t, level, bitPriors))));
  const move = (from, to) => redraws[from] * shares[to] + (1 - redraws[from]) * tracker.step(from, to);
  const evidence = ([first, second, third]) =>
    sum(
      range(512).map((sequence) => {
        const [a, b, c] = [sequence & 7, (sequence >> 3) & 7, sequence >> 6];
        return shares[a] * ofState(first, a) * move(a, b) * ofState(second, b) * move(b, c) * ofState(third, c);
      }),
    );
  expect(tracker.smooth(bitPriors, 1).bits).toBeCloseTo(Math.log2(evidence([0, 1, 2])), 9);
  expect(tracker.smooth(bitPriors, 2).bits).toBeCloseTo(Math.log2(evidence([0, 2, 1])), 9);
});

onBackends((backend) => {
  // The last entry is the strides that the frames get. Frames of one case share a group of lanes.
  test.each([
    [
      'pieces and impulses',
      'awgn',
      128,
      0.6,
      (t, frame) => (chance(1, t, frame) < 0.05 ? 80 : 0.1 + (t >> 5) * 0.4),
      [1],
    ],
    ['steady noise', 'awgn', 64, 0.7, () => 0.7, [1]],
    ['a frame of four symbols', 'awgn', 4, 2, () => 1, [1]],
    [
      'a period in some frames',
      'awgn',
      128,
      0.5,
      (t, frame) => (frame < 2 && t % (7 + 2 * frame) < 3 ? 30 : 0.2),
      [7, 9, 1],
    ],
    ['a burst of flips', 'bsc', 128, 0.06, (t) => (t >> 4 === 3 ? 0.4 : 0.02), [1]],
  ])(
    'hmm-scan follows the literal model through three iterations: %s',
    async (_, channel, n, given, levelAt, strides) => {
      const code = await makeCode({ n, k: n / 2, permutation: 'none' });
      const { samples } = framesUnder(code, 3, levelAt, channel);
      const options = { ...givenNoise(channel, given), soft: true, track: true };
      const ours = await decodeOn(
        backend(),
        code,
        { decoder: 'hmm-scan', iterations: 3, earlyStop: false },
        samples,
        options,
      );
      const found = range(3).map((frame) => {
        const received = frameOf(samples, frame, n);
        const [tracker, scan] = [trackerOf(code, received, channel, given), new Scan(code)];
        let last;
        for (const round of range(3)) {
          const isBlindBsc = channel === 'bsc' && round === 0;
          last = scan.iterate(
            isBlindBsc
              ? received.map((y) => y * Math.log(1 / given - 1))
              : softEstimate(tracker, round, last?.extrinsic).llrs,
          );
        }
        expectNear(cut(frameOf(ours.posteriorLlr, frame, n)), cut(last.posterior), 5e-3, 'posterior');
        const { levels } = thorough(
          trackerOf(code, received, channel, given),
          asPriors(last.extrinsic),
          LEARNING_PASSES.track,
        );
        expectNear(frameOf(ours.variance, frame, n), levels, 5e-3, 'track');
        return tracker.stride;
      });
      expect([...new Set(found)]).toEqual(strides);
    },
  );

  test('hmm-scl tries SC on a rough and a quick estimate, its list on a learned one, and again from its best path', async () => {
    const [n, frames, list] = [64, 60, 2];
    const code = await makeCode({ n, k: 20, crc: 'crc11', permutation: 'none' });
    const levelAt = (t, frame) => (frame >= 40 ? 0.1 + 0.004 * t : (t + frame) % 23 < 5 ? 4 : 0.35);
    const { samples } = framesUnder(code, frames, levelAt);
    const ours = await decodeOn(backend(), code, { decoder: 'hmm-scl', list }, samples, givenNoise('awgn', 1));
    const payloadOf = (u) => code.informationSet.slice(0, code.k).map((bit) => u[bit]);
    const isValid = (u) => String(encode(code, payloadOf(u))) === String(transform(u));
    const expected = range(frames).map((frame) => {
      const tracker = trackerOf(code, frameOf(samples, frame, n), 'awgn', 1);
      for (const [i, llrs] of [
        roughLlrs(frameOf(samples, frame, n), tracker.limit),
        tracker.pass([], false).llrs,
      ].entries()) {
        const [u] = listPaths(code, llrs, 1);
        const margin = Math.min(...fitMargins(llrs, transform(u), n - code.informationSet.length));
        if (isValid(u) && (Math.abs(margin) < 1 ? ours.iterations[frame] === i + 1 : margin > 0))
          return [i + 1, payloadOf(u)];
      }
      let paths = [];
      let attempts = 2;
      for (; !paths.some(isValid) && attempts < 3 + RETRIES; attempts++) {
        const decided = () => transform(paths[0]).map((bit) => (1 - 2 * bit) * DECISION_LLR);
        const { llrs } = attempts === 2 ? thorough(tracker, [], LEARNING_PASSES.list) : tracker.pass(decided(), true);
        paths = listPaths(code, llrs, list);
      }
      return [attempts, paths.some(isValid) && payloadOf(paths.find(isValid))];
    });
    expect(
      range(frames).map((frame) => [
        ours.iterations[frame],
        ours.passed[frame] === 1 && frameOf(ours.messages, frame, code.k),
      ]),
    ).toEqual(expected);
    expect([...new Set(ours.iterations)]).toEqual(expect.arrayContaining([1, 2, 3]));
  });

  // With CRC-8, SC on the rough estimate would pass a wrong word in about one of these frames in 256.
  test.each([
    ['noise past the limit', { profile: 'stationary', variance: 1.5 }],
    ['impulses', { profile: 'impulsive', variance: 4, impulseRate: 0.2 }],
  ])('the rough try lets no word through by chance under %s', async (_, noise) => {
    const code = await makeCode({ n: 64, k: 24, crc: '0x19b', designVariance: 0.5 });
    const { samples, messages } = await drawFrames(code, 3000, { ...noise, backend: backend() });
    const ours = await decodeOn(backend(), code, { decoder: 'hmm-scl', list: 1 }, samples, givenNoise('awgn', 1));
    const isWrong = (frame) => String(frameOf(ours.messages, frame, 24)) !== String(frameOf(messages, frame, 24));
    expect(range(3000).filter(isWrong).length).toBeGreaterThan(500);
    expect(range(3000).filter((frame) => isWrong(frame) && ours.iterations[frame] === 1)).toEqual([]);
  });

  // The most that hmm-scl may lose of 100 frames, of which scl loses most.
  test.each([
    ['impulses over 60 dB', 128, (t, frame) => (chance(1, t, frame) < 0.1 ? 10 ** (6 * chance(2, t, frame)) : 0.25), 3],
    ['a long burst, 70 dB over the quiet', 128, (t, frame) => ((t + 7 * frame) % 256 < 64 ? 1e4 : 1e-3), 3],
    ['periodic interference', 128, (t, frame) => ((t + frame) % 8 < 2 ? 10 : 0.15), 5],
    ['bursts on a code of low rate', 16, (t, frame) => ((t + 7 * frame) % 200 < 80 ? 300 : 1.5), 5],
  ])('hmm-scl decodes under %s, told a wrong σ̄²', async (_, k, levelAt, most) => {
    const code = await makeCode({ n: 256, k, crc: 'crc11', permutation: 1 });
    const { samples, messages } = framesUnder(code, 100, levelAt);
    const lost = async (decoder, variance) =>
      lostFrames(code, messages, await decodeOn(backend(), code, { decoder }, samples, givenNoise('awgn', variance)));
    expect(await lost('scl', 3)).toBeGreaterThan(50);
    for (const variance of [1e-3, 1e3]) expect(await lost('hmm-scl', variance)).toBeLessThanOrEqual(most);
  });

  test('samples from silent to huge leave every LLR and level finite, and a noiseless frame right', async () => {
    const code = await makeCode({ n: 64, k: 32 });
    const levels = [0, 1e-12, 1e-3, 1e8, 1e30];
    const levelAt = (t, frame) => (frame < levels.length ? levels[frame] : t % 16 === 3 ? 1e60 : 0);
    const { samples, messages } = framesUnder(code, levels.length + 1, levelAt);
    const settings = { decoder: 'hmm-scan', earlyStop: false };
    const ours = await decodeOn(backend(), code, settings, samples, {
      ...givenNoise('awgn', 0.5),
      soft: true,
      track: true,
    });
    expect([...ours.posteriorLlr, ...ours.variance].every(Number.isFinite)).toBe(true);
    for (const frame of [0, 1, 2, 5]) expect(frameOf(ours.messages, frame, 32)).toEqual(frameOf(messages, frame, 32));
  });
});

onBackends(
  (backend) => {
    test('teams give the very numbers that lone invocations do', async () => {
      const code = await makeCode({ n: 256, e: 221, k: 80, crc: 'crc11', permutation: 1 });
      const levelAt = (t, frame) => (frame < 2 ? (t % (7 + 12 * frame) < 3 ? 30 : 0.3) : 0.1 * frame + t / 400);
      const { samples } = framesUnder(code, 7, levelAt);
      const run = (on) =>
        decodeOn(on, code, { decoder: 'hmm-scl', list: 1 }, samples, { ...givenNoise('awgn', 1), track: true });
      const teams = await sharedGpu({ layout: 'teams' });
      const [alone, together] = [await run(backend()), await run(teams).finally(() => teams.close())];
      expect(together).toEqual(alone);
      expect(new Set(alone.iterations).size).toBeGreaterThan(1);
    });
  },
  [GPU_SOFTWARE],
);
