import { decoderSettings } from '../../decoders/settings.js';
import { makeCode } from '../../design/make-code.js';
import { CHANNEL_KINDS, CHANNELS, DEFAULT_SHAPE, type Channel, type Tilts } from '../../link/channel.js';
import { NOISE_PROFILES, PROFILES } from '../../link/profiles.js';
import { pickSettings } from '../../options/setting.js';
import { resolveConfig } from '../../simulate/config/experiment.js';
import { simulate } from '../../simulate/simulate.js';
import type { Backend, SimulateJob } from '../backend.js';
import {
  agreement,
  AWGN,
  checkDecoder,
  checkDrawing,
  CODE,
  FRAMES,
  TOLERANCE,
  verdict,
  type Check,
  type Pair,
  type Verdict,
} from './agreement.js';

const RAYLEIGH = { fading: 'rayleigh', coherence: 1 } as const;
const FADING = { ...RAYLEIGH, variance: 0.06 };

/** Settings of profiles that divide no frame evenly. */
const AWKWARD = { burst: 3, trace: [3, 1, 4, 1, 5, 9, 2], hold: 5 };

async function checkCounts({ gpu, cpu }: Pair): Promise<Verdict> {
  const options = { ...CODE, crc: 'none', decoder: 'scan', iterations: 2, frames: 1000, ...AWGN } as const;
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map(async (backend) => (await simulate({ ...options, backend })).points[0]),
  );
  const counts = ['frameErrors', 'bitErrors', 'falsePositives', 'iterations'] as const;
  const passed = counts.every((count) => Math.abs(ours[count] - theirs[count]) <= 2 + TOLERANCE * theirs[count]);
  return {
    passed,
    detail: `${ours.frameErrors} frame errors and ${ours.bitErrors} bit errors; the CPU has ${theirs.frameErrors} and ${theirs.bitErrors}`,
  };
}

const TILTS: Tilts = {
  mixture: [
    ...[0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.15].map((strength) => ({ states: strength, noise: strength })),
    { states: 0.1, noise: 0, disguiseAbove: 2.5 },
  ],
  losses: [-0.4, -0.2, 0],
};

/** The channel must be so bad that every frame fails, and so shows its weight. */
async function checkTilts({ gpu, cpu }: Pair, shape: Partial<Channel> & { noise: number }): Promise<Verdict> {
  const job: SimulateJob = {
    ...{ code: await makeCode(CODE), seed: 1, first: 0, stride: 1, frames: FRAMES, weigh: true },
    channel: { ...DEFAULT_SHAPE, lambda: 20, states: [2, 3, 4], tilts: TILTS, ...shape },
    assumedNoise: shape.noise,
    decoder: decoderSettings(resolveConfig({ variance: 1 }), { decoder: 'sc' }),
  };
  const drawOn = async (backend: Backend): Promise<{ samples: Float32Array; logWeights: number[] }> => ({
    samples: (await backend.send(job)).samples,
    logWeights: (await backend.simulate(job)).failures!.map(({ weight }) => Math.log(weight!)),
  });
  const [ours, theirs] = await Promise.all([gpu, cpu].map(drawOn));
  return verdict(
    {
      samples: agreement(ours.samples, theirs.samples, TOLERANCE / 2),
      weights: agreement(ours.logWeights, theirs.logWeights, TOLERANCE / 10),
    },
    1,
  );
}

export const CHANNEL_CHECKS: Check[] = [
  ...CHANNEL_KINDS.map((channel): Check => [
    `encoder and ${channel}`,
    (pair) => checkDrawing(pair, { ...AWGN, channel }),
  ]),
  ...PROFILES.filter((profile) => profile !== DEFAULT_SHAPE.profile).map((profile): Check => [
    `systematic encoder and ${profile} noise`,
    (pair) =>
      checkDrawing(
        pair,
        { ...AWGN, profile, ...pickSettings(AWKWARD, NOISE_PROFILES[profile].settings) },
        { ...CODE, systematic: true },
      ),
  ]),
  ['the fast generator', (pair) => checkDrawing(pair, { ...AWGN, generator: 'fast' })],
  ['the fast generator, QPSK', (pair) => checkDrawing(pair, { ...AWGN, generator: 'fast', modulation: 'qpsk' })],
  ['64-QAM and Rayleigh fading', (pair) => checkDrawing(pair, { ...FADING, modulation: 'qam64', coherence: 3 })],
  ['QPSK demapper', (pair) => checkDecoder(pair, { decoder: 'scan' }, { modulation: 'qpsk', variance: 0.3 })],
  [
    'exact 16-QAM demapper',
    (pair) => checkDecoder(pair, { decoder: 'genie-scan' }, { ...FADING, modulation: 'qam16' }),
  ],
  [
    'max-log 256-QAM demapper',
    (pair) => checkDecoder(pair, { decoder: 'scan', rule: 'min-sum' }, { modulation: 'qam256', variance: 0.015 }),
  ],
  ...CHANNEL_KINDS.map((channel): Check => {
    const { levelAt, showsNoise } = CHANNELS[channel];
    return [
      `importance sampling, ${channel}`,
      (pair) => checkTilts(pair, { channel, noise: levelAt(showsNoise ? 1.4 : 2.1) }),
    ];
  }),
  [
    'importance sampling, faded 16-QAM, fast generator',
    (pair) => checkTilts(pair, { ...RAYLEIGH, modulation: 'qam16', noise: 0.5, generator: 'fast' }),
  ],
  ['error counts', checkCounts],
];
