import type { ExperimentOptions } from './experiment.js';

/** The experiment of arXiv:1911.08763, section V. */
export const PAPER_EXPERIMENT = {
  n: 1024,
  k: 512,
  construction: 'mc',
  profile: 'piecewise',
  lambda: 64,
  states: [0, 1, 2],
  variance: [0.45, 0.5, 0.55, 0.6, 0.65, 0.7],
  decoder: ['sc', 'scan', 'swscan', 'w2scan'],
  alpha: [1, 2],
  frames: 100_000,
} as const satisfies ExperimentOptions;
