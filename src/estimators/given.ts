import type { Estimator } from '../decoders/descriptors.js';
import { trueNoise } from '../engine/plan/regions.js';
import { demap } from '../link/stages/demap.js';

// Noise levels that the decoder is given, and does not estimate.

/** The assumed level throughout. */
export const none: Estimator = { attempts: (_, attempts) => attempts.map((decode) => ({ estimate: [], decode })) };

export const genie: Estimator = {
  isToldNoise: true,
  attempts: (setup, attempts) =>
    attempts.map((decode, i) => ({ estimate: i ? [] : [demap(setup, trueNoise)], decode })),
};
