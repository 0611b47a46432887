// What `w2scan check` compares. Between them the cases reach every kernel, and the build learns the stages from them.

import { DECODER_NAMES, takesLlrs } from '../../decoders/decoders.js';
import { RULES } from '../../decoders/descriptors.js';
import type { CodeOptions } from '../../design/code-settings.js';
import { CSI_KINDS } from '../../estimators/gains.js';
import { CHANNEL_KINDS, CHANNELS, PAPER_SHAPE } from '../../link/channel.js';
import { NOISE_PROFILES, PROFILES } from '../../link/profiles.js';
import { pickSettings } from '../../options/setting.js';
import type { SimulateOptions } from '../../simulate/simulate.js';
import type { JobSettings } from '../runner.js';
import {
  AWGN,
  CODE,
  type Comparison,
  constructing,
  counting,
  decoding,
  decodingLlrs,
  drawing,
  keepingTies,
  type Noise,
  weighing,
} from './comparisons.js';

/** `settings` are the GPU's, for this case alone. */
export type Case = [name: string, comparison: Comparison, settings?: JobSettings];

const RAYLEIGH = { fading: 'rayleigh', coherence: 1 } as const;
const FADING = { ...RAYLEIGH, variance: 0.06 };
/** Settings of profiles that divide no frame evenly. */
const AWKWARD = { burst: 3, trace: [3, 1, 4, 1, 5, 9, 2], hold: 5 };
const PERIODIC: Noise = { variance: 1, profile: 'sinusoidal', period: 6, depth: 1 };
const FADED_QAM: Noise = { variance: 0.05, modulation: 'qam16', fading: 'rayleigh', lambda: 16, states: [1, 4] };
const BURSTS: Noise = { variance: 2, modulation: 'qpsk', impulseRate: 0.1, burst: 8 };
const PILOTED: Noise = { variance: 0.2, profile: 'stationary', modulation: 'qpsk', pilots: 12 };
const DRIFTING: Noise = { ...PILOTED, phaseNoise: 2, carrierOffset: 0.02 };
const CLARKE: Noise = { variance: 0.03, modulation: 'qam16', pilots: 7, fading: 'clarke', doppler: 0.01 };

const PAC: CodeOptions = { n: 128, k: 64, construction: 'rm', precoder: '0o133', permutation: 1 };
const SHORT: CodeOptions = { n: 32, k: 16, crc: 'crc6', permutation: 1 };
/** Two blocks, a filler bit at each end, and scrambling. */
const LONG_UCI: CodeOptions = { nr: 'uci', k: 361, e: 1201, scramble: 1 };
const PUNCTURED_DCI: CodeOptions = { nr: 'dci', k: 39, e: 216, rnti: 0x4601 };
/** It has parity-check bits. */
const SHORTENED_UCI: CodeOptions = { nr: 'uci', k: 19, e: 54 };
const REPEATED: CodeOptions = { n: 128, k: 60, e: 300, scramble: 1, permutation: 1 };

const TWO_ITERATIONS = { ...AWGN, crc: 'none', decoder: 'scan', iterations: 2, frames: 1000 } as const;

export const CASES: Case[] = [
  ...CHANNEL_KINDS.flatMap((channel): Case[] => {
    const { levelAt, showsNoise } = CHANNELS[channel];
    return [
      [`encoder and ${channel}`, drawing({ ...AWGN, channel })],
      [`importance sampling, ${channel}`, weighing({ channel, noise: levelAt(showsNoise ? 1.4 : 2.1) })],
    ];
  }),
  ...PROFILES.filter((profile) => profile !== PAPER_SHAPE.profile).map((profile): Case => {
    const noise = { ...AWGN, profile, ...pickSettings(AWKWARD, NOISE_PROFILES[profile].settings) };
    return [`systematic encoder and ${profile} noise`, drawing(noise, { ...CODE, systematic: true })];
  }),
  ['Threefry as the generator', drawing({ ...AWGN, generator: 'threefry' })],
  ['Threefry as the generator, QPSK', drawing({ ...AWGN, generator: 'threefry', modulation: 'qpsk' })],
  ['64-QAM and Rayleigh fading', drawing({ ...FADING, modulation: 'qam64', coherence: 3 })],
  ['8-PSK', drawing({ ...FADING, modulation: 'psk8' })],
  ['8-PSK demapper', decoding({ decoder: 'genie-scan' }, { ...FADING, modulation: 'psk8' })],
  ['QPSK demapper', decoding({ decoder: 'scan' }, { modulation: 'qpsk', variance: 0.3 })],
  ['exact 16-QAM demapper', decoding({ decoder: 'genie-scan' }, { ...FADING, modulation: 'qam16' })],
  // Under min-sum SCAN's sums cancel, so the last bit of an LLR picks the message of a lost frame. BP's do not.
  ['max-log 256-QAM demapper', decoding({ decoder: 'bp', rule: 'min-sum' }, { modulation: 'qam256', variance: 0.015 })],
  [
    'importance sampling, faded 16-QAM, fast generator',
    weighing({ ...RAYLEIGH, modulation: 'qam16', noise: 0.5, generator: 'fast' }),
  ],
  ['error counts', counting(TWO_ITERATIONS, ['frameErrors', 'bitErrors', 'falsePositives', 'iterations'], 2)],

  // Each rule once, without an estimator.
  ...DECODER_NAMES.filter(takesLlrs).flatMap((decoder): Case[] => [
    ...RULES.map((rule): Case => [`${decoder}, ${rule} rule`, decoding({ decoder, rule })]),
    [`${decoder}, erasures`, keepingTies(decoder, false)],
    [`${decoder}, LLRs of 0 among others`, keepingTies(decoder, true)],
    [`${decoder}, fixed point`, decodingLlrs({ decoder, quantize: [5, 1, 6] }, 3)],
  ]),
  ['scan, 16 bits', decoding({ decoder: 'scan', precision: 16 })],
  ['bp, wide arithmetic', decoding({ decoder: 'bp', wide: true })],
  ['sc, LLRs of 10⁻⁶', decodingLlrs({ decoder: 'sc' }, 1e-6)],
  ['PAC encoder', drawing(AWGN, PAC)],
  ['scl, PAC code', decoding({ decoder: 'scl' }, AWGN, PAC)],
  ['scl, random precoder', decoding({ decoder: 'scl' }, AWGN, { ...CODE, precoder: 'random' })],
  // Ratios saturate, and rounding would then order the unlikely candidates.
  [
    'scl, probabilities and candidates',
    decoding({ decoder: 'scl', candidates: 5, wide: true }, AWGN, { ...PAC, k: 62, crc: '0x7' }),
  ],
  ['sc, probabilities and rejections', decoding({ decoder: 'sc', candidates: 1, rejectAbove: 0.1 }, AWGN, PAC)],
  // More paths than a workgroup has invocations, and no multiple of them.
  ['scl, list 300', decoding({ decoder: 'scl', list: 300, earlyStop: false }, AWGN, SHORT)],

  ...DECODER_NAMES.filter((decoder) => !takesLlrs(decoder)).map((decoder): Case => [
    `${decoder}, exact rule`,
    decoding({ decoder, rule: 'exact' }),
  ]),
  ['w2scan with its QP on the GPU', decoding({ decoder: 'w2scan' }), { estimateOn: 'gpu' }],
  ...(['swscan', 'hmm-scan'] as const).flatMap((decoder): Case[] => [
    [`${decoder}, exact rule, BSC`, decoding({ decoder, rule: 'exact' }, { crossover: 0.07, profile: 'piecewise' })],
    [`${decoder}, faded 16-QAM, E = 230`, decoding({ decoder }, FADED_QAM, { ...CODE, e: 230 })],
  ]),
  ['hmm-scan, periodic noise', decoding({ decoder: 'hmm-scan' }, PERIODIC)],
  ['hmm-scl, QPSK under bursts', decoding({ decoder: 'hmm-scl' }, BURSTS)],
  ['a moving phase, and pilots', drawing({ ...DRIFTING, fading: 'rayleigh', coherence: 9 })],
  ["Clarke's fading", drawing(CLARKE)],
  ...CSI_KINDS.filter((csi) => csi !== 'known').map((csi): Case => [
    `scan, gains ${csi}`,
    decoding({ decoder: 'scan', csi, earlyStop: false }, DRIFTING),
  ]),
  ['hmm-scl, gains tracked under fading', decoding({ decoder: 'hmm-scl', gainRounds: 1 }, CLARKE)],

  ['Monte Carlo construction', constructing],
  ['5G encoder, two blocks', drawing({ variance: 0.8 }, LONG_UCI)],
  ['5G, two blocks', decoding({ decoder: 'sc' }, { variance: 0.9 }, LONG_UCI)],
  ['5G, punctured', decoding({ decoder: 'hmm-scl' }, { variance: 1.1 }, PUNCTURED_DCI)],
  ['5G, shortened', decoding({ decoder: 'scl' }, { variance: 0.6 }, SHORTENED_UCI)],
  ['repetition, soft outputs', decoding({ decoder: 'swscan' }, { variance: 1.3 }, REPEATED)],
];

/** So little that there are more frames than slots, and those that fail are pooled. */
const CRAMPED: JobSettings = { estimateOn: 'gpu', gpuMemory: 0.006 };
const inOneJob = (frames: number, options: SimulateOptions): Comparison =>
  counting({ ...options, precision: 32, frames, batch: frames }, ['frames', 'frameErrors', 'iterations'], 1);

/** Whole simulations, with late rounds. A layout that the adapter would not be given gets only these. */
export const LAYOUT_CASES: Case[] = [
  ['counts of w2scan, with a pool', inOneJob(2400, { n: 128, k: 48, variance: 0.45, decoder: 'w2scan' }), CRAMPED],
  ['counts of scl', inOneJob(40, { ...AWGN, decoder: 'scl', list: 4 }), CRAMPED],
];
