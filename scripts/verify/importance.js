// Importance sampling's intervals against long plain runs. It takes about ten minutes.
import { simulate } from '../../dist/node/index.js';
import { report } from '../verify-support.js';

const SEEDS = 100;
const LEAST_COVERED = 90;
const PLAIN_ERRORS = 300;
/** Little above the least that is trusted, where an interval is most likely to be wrong. */
const EFFECTIVE_ERRORS = 40;

const POINTS = {
  "SCAN (256, 128), the paper's channel": { n: 256, decoder: 'scan', variance: 0.245 },
  'SCL-4 (128, 48), two states': {
    n: 128,
    k: 48,
    crc: 'crc11',
    decoder: 'scl',
    list: 4,
    lambda: 16,
    states: [0, 1],
    variance: 0.28,
  },
  'SC (128, 40), drifting erasures': { n: 128, k: 40, decoder: 'sc', lambda: 8, states: [0, 0, 1], erasure: 0.152 },
};

export default async function importance(backend) {
  for (const [name, options] of Object.entries(POINTS)) {
    const pointOf = async (more) => (await simulate({ backend, ...options, permutation: 1, ...more })).points[0];
    const plain = await pointOf({ seed: 0, errors: PLAIN_ERRORS });
    const weighted = [];
    for (let seed = 1; seed <= SEEDS; seed++)
      weighted.push(await pointOf({ seed, sampling: 'importance', errors: EFFECTIVE_ERRORS }));
    const covered = weighted.filter(({ ferInterval: [low, high] }) => low <= plain.fer && plain.fer <= high).length;
    const mean = (value) => weighted.reduce((sum, point) => sum + value(point), 0) / SEEDS;
    const rates = `plain FER ${plain.fer.toExponential(2)} in ${plain.frames} frames, mean estimate ${mean(({ fer }) => fer).toExponential(2)}`;
    report(
      covered >= LEAST_COVERED,
      name,
      `${covered} of ${SEEDS} intervals cover; ${rates}, mean gain ${mean(({ gain }) => gain).toFixed(1)}`,
    );
  }
}
