import type { ExperimentOptions } from '../../simulate/options.js';

const PEER_WORK = { profile: 'stationary', construction: '5g', ebn0: 3, decoder: 'scan', earlyStop: false } as const;
const STATIONARY = { profile: 'stationary', variance: 0.6 } as const;

/** The standard cases. All are (1024, 512) on the paper's channel at σ̄² = 0.5 unless they say otherwise. */
export const CASES: Record<string, ExperimentOptions> = {
  'peer-4': { ...PEER_WORK, iterations: 4 },
  'peer-1': { ...PEER_WORK, iterations: 1 },
  'scan-once': { variance: 0.5, decoder: 'scan', iterations: 1 },
  scan: { variance: 0.5, decoder: 'scan' },
  w2scan: { variance: 0.5, decoder: 'w2scan' },
  'hmm-scl': { variance: 0.5, decoder: 'hmm-scl', list: 8, crc: 'crc11' },
  'scan-stationary': { ...STATIONARY, decoder: 'scan' },
  'w2scan-stationary': { ...STATIONARY, decoder: 'w2scan' },
  // Four iterations each, so that both lengths make the same number of estimates.
  'w2scan-1024': { variance: 0.5, decoder: 'w2scan', iterations: 4, earlyStop: false },
  'w2scan-16384': { n: 16384, variance: 0.5, decoder: 'w2scan', iterations: 4, earlyStop: false },
};

/** The cases that AFF3CT also runs, with their iterations. */
export const PEER_CASES: Record<string, number> = { 'peer-4': 4, 'peer-1': 1 };

/** Ratios of frames/s between two cases on one back end. */
export const RATIOS: [name: string, over: string, under: string][] = [
  ["w2scan ÷ scan, paper's channel", 'w2scan', 'scan'],
  ['w2scan ÷ scan, stationary', 'w2scan-stationary', 'scan-stationary'],
  ['scan with early stop ÷ 1 iteration', 'scan', 'scan-once'],
  ['hmm-scl ÷ w2scan', 'hmm-scl', 'w2scan'],
  ['time per frame-iteration, N = 16384 ÷ 1024', 'w2scan-1024', 'w2scan-16384'],
];
