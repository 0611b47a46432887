import { LEARNING_PASSES } from '../../src/estimators/hmm/hmm.js';
import { LEAST_PRIOR } from '../../src/estimators/symbols.js';
import { encode } from '../../src/index.js';
import { cut, randomBits, uniforms } from '../support/numbers.js';

function gaussians(seed) {
  const next = uniforms(seed);
  return () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
}

/** Frames of ±1 under noise of the level `levelAt(t, frame)`: σ², or on the BSC the crossover probability. */
export function framesUnder(code, frames, levelAt, channel = 'awgn', seed = 1) {
  const [normal, uniform] = [gaussians(seed), uniforms(seed)];
  const [messages, samples] = [[], []];
  for (let frame = 0; frame < frames; frame++) {
    const message = randomBits(code.k, 1000 * seed + frame);
    messages.push(...message);
    encode(code, message).forEach((bit, t) => {
      const [sent, level] = [1 - 2 * bit, levelAt(t, frame)];
      samples.push(channel === 'bsc' ? (uniform() < level ? -sent : sent) : sent + Math.sqrt(level) * normal());
    });
  }
  return { messages, samples: samples.map(Math.fround) };
}

export function lostFrames({ k }, sent, { messages }) {
  return new Set(sent.flatMap((bit, at) => (messages[at] === bit ? [] : [Math.floor(at / k)]))).size;
}

export const asPriors = (llrs) => cut(llrs, Math.log(1 / LEAST_PRIOR - 1));

/** The model's search for a period, and its learning. Returns the last pass's estimate. */
export function thorough(tracker, bitPriors, passes) {
  tracker.findStride(bitPriors);
  for (let pass = 0; pass < passes; pass++) tracker.pass(bitPriors, true);
  return tracker.pass(bitPriors, true);
}

/** What `hmm-scan` without a CRC estimates before iteration `round`, from the last one's extrinsic LLRs. */
export function softEstimate(tracker, round, extrinsic) {
  if (round === 0) {
    for (let pass = 0; pass < LEARNING_PASSES.softFirst; pass++) tracker.pass([], true);
    return tracker.pass([], false);
  }
  if (round > 1) return tracker.pass(asPriors(extrinsic), true);
  return thorough(tracker, asPriors(extrinsic), tracker.frame.channel === 'bsc' ? 0 : LEARNING_PASSES.soft);
}
