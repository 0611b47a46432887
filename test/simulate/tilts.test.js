import { expect, test } from 'vitest';
import { makeCode } from '../../src/index.js';
import { PAPER_SHAPE } from '../../src/link/channel.js';
import { classOfLevel, noiseTiltsOf } from '../../src/link/tilts.js';
import { modulate, times } from '../model/link.js';
import { poissonLength, tiltedFrame } from '../model/tilts.js';
import { onBackends } from '../support/backends.js';
import { expectNear, range, sum } from '../support/numbers.js';

const [FRAMES, BITS] = [50, 75];
const MIXTURE = [
  ...[0, 0.05, 0.1, 0.2, 0.3, 0.5, 3].map((strength) => ({ states: strength, noise: strength / 2 })),
  { states: 0.2, noise: 0, disguiseAbove: 4.5 },
];

const pieces = (noise, more) => [
  { lambda: 5, states: [1, 2, 3], noise, ...more },
  [-0.4, -0.1, 0],
  {
    levels: [noise / 2, noise, 1.5 * noise],
    shares: [1 / 3, 1 / 3, 1 / 3],
    lengthOf: (_, chance) => poissonLength(5, chance),
  },
];
const CHANNELS = {
  pieces: pieces(2),
  impulses: [
    { profile: 'impulsive', impulseRate: 0.25, impulsePower: 5, burst: 6, noise: 4 },
    [-0.5, 0],
    { levels: [2, 10], shares: [0.75, 0.25], lengthOf: (piece, chance) => (piece ? 6 : Math.ceil(6 * chance)) },
  ],
  'steady noise': [{ profile: 'stationary', noise: 1.5 }, undefined, { levels: [1.5] }],
  'faded BPSK': pieces(2, { fading: 'rayleigh', coherence: 1 }),
  'faded 16-QAM': pieces(0.5, { modulation: 'qam16', fading: 'rayleigh', coherence: 3 }),
  'steady QPSK': [{ profile: 'stationary', modulation: 'qpsk', noise: 1 }, undefined, { levels: [1] }],
  flips: pieces(0.25, { channel: 'bsc' }),
  erasures: pieces(0.625, { channel: 'bec' }),
};

/** A frame's symbols, its gains' sizes, and its samples with the gains' phases taken out. */
function frameOf({ codewords, samples, gains, variance }, i, { modulation = 'bpsk' }) {
  const axes = modulation === 'bpsk' ? 1 : 2;
  const symbols = modulate(modulation, codewords.slice(i * BITS, (i + 1) * BITS)).map((point) => point.slice(0, axes));
  const places = symbols.map((_, t) => i * symbols.length + t);
  const pairAt = (values, at) => [values[2 * at], values[2 * at + 1]];
  const sizes = places.map((at) => (gains ? Math.hypot(...pairAt(gains, at)) : 1));
  const received = places.flatMap((at, t) => {
    if (!gains) return axes === 1 ? samples[at] : pairAt(samples, at);
    return times(pairAt(samples, at), [gains[2 * at] / sizes[t], -gains[2 * at + 1] / sizes[t]]).slice(0, axes);
  });
  return { symbols, sizes, received, levels: places.map((at) => variance[at]) };
}

/** The kernels do not follow a weight far below this. */
const logWeight = ({ weight }) => Math.log(Math.max(weight, 1e-25));

onBackends((backend) => {
  test.each(Object.keys(CHANNELS))("tilted frames of %s have the model's levels, samples and weights", async (name) => {
    const [shape, losses, profile] = CHANNELS[name];
    const channel = { ...PAPER_SHAPE, ...shape, tilts: { mixture: MIXTURE, losses } };
    const job = { code: await makeCode({ e: BITS, k: 60 }), channel, seed: 3, first: 1, stride: 2, frames: FRAMES };
    const sent = await backend().send(job);
    // Every frame fails, and so shows its weight. SCAN takes it through several rounds.
    const decoder = { name: 'scan', rule: 'exact', iterations: 3, earlyStop: true, alpha: 1, list: 1 };
    const { failures } = await backend().simulate({ ...job, decoder, assumedNoise: shape.noise, weigh: true });
    for (const i of range(FRAMES)) {
      const { symbols, sizes, received, levels } = frameOf(sent, i, shape);
      const expected = tiltedFrame(3, 1 + 2 * i, channel, profile, symbols, sizes);
      expect(levels).toEqual(expected.levels);
      expectNear(received, expected.samples.flat(), 1e-3);
      expectNear([logWeight(failures[i]) - logWeight(expected)], [0], 2e-3);
    }
  });
});

test("a Gaussian's tilt is the quadratic nearest to the information that BPSK loses", () => {
  // The middle of its class.
  const level = 0.5625;
  const zs = range(2001).map((i) => (i - 1000) / 100);
  const meanOfLossTimes = (factor) =>
    sum(
      zs.map((z) => {
        const llr = (2 * (1 + Math.sqrt(level) * z)) / level;
        return (Math.log1p(Math.exp(-llr)) * factor(z) * Math.exp(-(z ** 2) / 2)) / Math.sqrt(2 * Math.PI) / 100;
      }),
    );
  const { pull, bend } = noiseTiltsOf({ channel: 'awgn' }, { noise: 1 })[classOfLevel(level)];
  expectNear([pull, bend], [meanOfLossTimes((z) => -z), meanOfLossTimes((z) => z ** 2 - 1)], 1e-6);
});

test('no strength makes a variance infinite, or flips more than half of the bits', () => {
  for (const modulation of ['bpsk', 'qam256'])
    for (const { bend } of noiseTiltsOf({ channel: 'awgn', modulation }, { noise: 1e4 }))
      expect(bend).toBeLessThan(0.61);
  const { pull } = noiseTiltsOf({ channel: 'bsc' }, { noise: 1e4 })[classOfLevel(0.140625)];
  expectNear([(0.140625 * Math.exp(pull)) / (1 - 0.140625)], [1], 1e-9);
});
