import { findNoiseAxis } from '../../link/noise.js';
import { type ExperimentOptions, resolveConfig, type SimulationConfig } from '../../simulate/config/experiment.js';
import type { SimulateOptions } from '../../simulate/simulate.js';

const PEER_LINK = { construction: '5g' } as const;
const PEER_WORK = { ...PEER_LINK, ebn0: 3, decoder: 'scan', earlyStop: false } as const;
const TUNED_WORK = { ...PEER_LINK, systematic: true } as const;
const LIST_WORK = { ...TUNED_WORK, ebn0: 2, decoder: 'scl', crc: 'crc11' } as const;
const STATIONARY = { profile: 'stationary', variance: 0.6 } as const;

/** A case is (1024, 512) on the paper's channel at σ̄² = 0.5, unless it says otherwise. */
export const configOf = (options: ExperimentOptions): SimulationConfig =>
  resolveConfig({ ...options, ...(!findNoiseAxis(options) && { variance: 0.5 }) });

const OWN_WORK = { ...PEER_LINK, crc: 'crc11', permutation: 'none', decoder: 'scl', profile: 'stationary' } as const;

/** The work with which a user's own frames are timed. About one frame in a hundred fails. */
export const OWN_FRAMES = {
  'scl-1024': { ...OWN_WORK, n: 1024, k: 512, ebn0: 1.7 },
  'scl-128': { ...OWN_WORK, n: 128, k: 64, ebn0: 2.9 },
};

export const CASES: Record<string, ExperimentOptions> = {
  ...OWN_FRAMES,
  'peer-4': { ...PEER_WORK, iterations: 4 },
  'peer-1': { ...PEER_WORK, iterations: 1 },
  'peer-sc': { ...TUNED_WORK, ebn0: 2.5, decoder: 'sc', rule: 'min-sum' },
  'peer-scl': { ...LIST_WORK, list: 8, earlyStop: false },
  'peer-ascl': { ...LIST_WORK, list: 32 },
  'peer-scf': { ...TUNED_WORK, ebn0: 2.5, decoder: 'sc-flip', crc: 'crc11', flips: 16, rule: 'min-sum' },
  pbch: { nr: 'pbch', modulation: 'qpsk', esn0: -7.2, decoder: 'scl', list: 8 },
  sc: { decoder: 'sc' },
  'scan-once': { decoder: 'scan', iterations: 1 },
  scan: { decoder: 'scan' },
  w2scan: { decoder: 'w2scan' },
  'hmm-scl': { decoder: 'hmm-scl', list: 8, crc: 'crc11' },
  'scan-stationary': { ...STATIONARY, decoder: 'scan' },
  'w2scan-stationary': { ...STATIONARY, decoder: 'w2scan' },
  // Four iterations each, so that both lengths make the same number of estimates.
  'w2scan-1024': { decoder: 'w2scan', iterations: 4, earlyStop: false },
  'w2scan-16384': { n: 16384, decoder: 'w2scan', iterations: 4, earlyStop: false },
};

const PEER_SCAN = '-K 512 -m 3 -M 3 --enc-no-sys --dec-type SCAN --dec-implem NAIVE';
const PEER_TUNED = '--dec-implem FAST';
// Its K counts the CRC's bits, and its polynomial lacks the leading term.
const PEER_CRC = '-K 523 --crc-poly 0x621 --crc-size 11 --crc-implem FAST';
const PEER_LIST = `${PEER_TUNED} ${PEER_CRC} -m 2 -M 2 --dec-simd INTRA`;

/** The cases that AFF3CT also runs, with its flags for them. */
export const PEER_CASES: Record<string, { title: string; flags: string }> = {
  'peer-4': { title: '4-iteration SCAN', flags: `${PEER_SCAN} -i 4` },
  'peer-1': { title: '1-iteration SCAN', flags: `${PEER_SCAN} -i 1` },
  'peer-sc': { title: 'SC', flags: `${PEER_TUNED} -K 512 -m 2.5 -M 2.5 --dec-type SC --dec-simd INTER` },
  'peer-scl': { title: 'list 8', flags: `${PEER_LIST} --dec-type SCL -L 8` },
  'peer-ascl': { title: 'adaptive list 32', flags: `${PEER_LIST} --dec-type ASCL -L 32` },
  // NAIVE is its only SC-flip.
  'peer-scf': { title: 'SC-flip', flags: `${PEER_CRC} -m 2.5 -M 2.5 --dec-type SCF --dec-implem NAIVE --dec-flips 16` },
};

/** Those whose work on a hardware GPU the case `model` counts, and at which lengths. */
export const MODEL_CASES = ['sc', 'scan', 'w2scan', 'hmm-scl'];
export const MODEL_LENGTHS = [1024, 32768];

/** Ratios of frames/s between two cases on one back end. */
export const RATIOS: [name: string, over: string, under: string][] = [
  ["w2scan ÷ scan, paper's channel", 'w2scan', 'scan'],
  ['w2scan ÷ scan, stationary', 'w2scan-stationary', 'scan-stationary'],
  ['scan with early stop ÷ 1 iteration', 'scan', 'scan-once'],
  ['hmm-scl ÷ w2scan', 'hmm-scl', 'w2scan'],
  ['PBCH with list 8 ÷ sc', 'pbch', 'sc'],
  ['time per frame-iteration, N = 16384 ÷ 1024', 'w2scan-1024', 'w2scan-16384'],
];

/** Ratios of speeds between the ways of `waysIn`, by the case that runs them. With no second way, it is `simulate`. */
const WAY_RATIOS = {
  library: [
    ['LLRs ÷ simulate', 'llrs'],
    ['samples, told the gain and the noise ÷ simulate', 'told'],
    ['the same, all-zero words ÷ simulate', 'zeros'],
    ['samples at any scale, told nothing ÷ simulate', 'untold'],
    ['encode ÷ simulate', 'encode'],
    ['transmit ÷ simulate', 'transmit'],
    ['time of 100 frames, told nothing ÷ told all', 'few-told', 'few-untold'],
  ],
  python: [['LLRs ÷ simulate', 'python']],
  files: [
    ['raw samples, told nothing ÷ simulate', 'raw'],
    ['.npy of LLRs ÷ simulate', 'npy'],
  ],
  csv: [["decode ÷ NumPy's loadtxt alone", 'csv', 'loadtxt']],
  'start-up': [
    ['time of a new code in simulate ÷ 2,000 frames at 2 dB', 'known-code', 'new-code'],
    ['the same with no openBackend', 'known-code', 'new-code-alone'],
    ['time of a new code in createDecoder ÷ 2,000 frames at 2 dB', 'known-code', 'new-decoder'],
    ['that with no openBackend', 'known-code', 'new-decoder-alone'],
  ],
} as const;

export type Way = NonNullable<(typeof WAY_RATIOS)[keyof typeof WAY_RATIOS][number][1 | 2]>;
export const WAY_CASES: Record<string, readonly (readonly [title: string, over: Way, under?: Way])[]> = WAY_RATIOS;

/** The module that a case needs in Python. */
export const PYTHON_MODULES: Record<string, string> = { python: 'w2scan', csv: 'numpy' };

/** Ratios of whole runs, each on a GPU back end of its own: they show how soon the scheduler finds its pace. */
export const WHOLE_RUNS: { name: string; title: string; sides: SimulateOptions[]; pairs?: number }[] = [
  {
    name: 'fresh',
    title: 'w2scan ÷ scan, each in a fresh run of 4 s',
    sides: (['w2scan', 'scan'] as const).map((decoder) => ({ decoder, time: 4 })),
  },
  ...(['swscan', 'w2scan'] as const).map((decoder) => ({
    name: 'slow-read-back',
    title: `${decoder} with 100 ms added to each read-back ÷ without, 12 s`,
    sides: [100, 0].map((readBackDelay) => ({ decoder, time: 12, readBackDelay })),
    pairs: 1,
  })),
];

export const CASE_NAMES = [
  ...Object.keys(CASES),
  ...Object.keys(WAY_CASES),
  ...new Set(WHOLE_RUNS.map(({ name }) => name)),
  'model',
];
