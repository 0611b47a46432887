// What the estimators know of a symbol: its sample, its constellation, and the decoder's priors about its bits.
import { slotsOf } from '../code/stages/slots.js';
import type { Attempt, Feedback } from '../decoders/descriptors.js';
import { noise, roundUp, timeValues, valueRegion } from '../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../engine/plan/stage.js';
import { bitsPerSymbol, constellationOf, trackedLevels } from '../link/constellations.js';
import { isFading } from '../link/modulation.js';
import { receivedRegions } from '../link/stages/demap.js';

/** A list's best path has failed its check, so each of its bits counts only as this LLR. */
export const DECISION_LLR = 4;
/** No bit is taken for less likely than this. */
export const LEAST_PRIOR = 1e-5;

/** What a stage declares for the functions of estimators/symbols. */
export function symbolsOf(setup: Setup): Required<Pick<Stage, 'reads' | 'tables' | 'integers' | 'constants'>> {
  const [{ axes }, levels] = [constellationOf(setup.channel.modulation), trackedLevels(setup.channel)];
  const reads = receivedRegions(setup);
  const has = { HAS_QUADRATURE: Boolean(reads.quadrature), HAS_AMPLITUDE: Boolean(reads.amplitude) };
  const constants = { AXES: axes, AXIS_BITS: Math.log2(levels.length), ...has };
  const integers = { dimensions: reads.quadrature ? 2 : 1 };
  return { reads, tables: { points: Float32Array.from(levels) }, integers, constants };
}

/** Samples of ±1 and nothing else: BPSK without fading. */
export const isPlain = (setup: Setup): boolean => !receivedRegions(setup).quadrature && !isFading(setup.channel);

/** A value for each bit of each symbol, in time order. */
export function symbolBitValues(name: string, { channel }: Setup): Region {
  return valueRegion(name, ({ symbols, slotLength }) =>
    Math.max(slotLength, roundUp(symbols * bitsPerSymbol(channel.modulation), 4)),
  );
}

export const bitPriorsOf = (setup: Setup): Region => symbolBitValues('bitPriors', setup);

export function gatherBitPriors(setup: Setup, feedback: Feedback): Stage {
  const [slots, bitPriors] = [slotsOf(setup), bitPriorsOf(setup)];
  return {
    kernel: 'bitPriors',
    costs: 'priors',
    reads: { extrinsic: undefined, decided: undefined, [feedback]: slots[feedback] },
    writes: { bitPriors },
    tables: { bitOfSlot: slots.bitOfSlot },
    integers: { sent: setup.shape.slots, size: bitPriors.size(setup.shape) },
  };
}

/** Each symbol's expected squared noise, ẑ². */
export const zSquared = timeValues('zSquared');

export const assumeNoise: Stage = { kernel: 'assumeNoise', costs: 'statistics', writes: { noise } };

/** From SCAN's R₀ to ẑ², for a constellation. Of plain samples, the stage that needs ẑ² finds it. */
export function squaredNoise(setup: Setup): Stage[] {
  if (isPlain(setup)) return [];
  const received = symbolsOf(setup);
  const { symbols, slots } = setup.shape;
  const values = 5 * symbols + slots;
  const symbolNoise: Stage = {
    ...received,
    kernel: 'symbolNoise',
    costs: 'statistics',
    reads: { ...received.reads, bitPriors: bitPriorsOf(setup), noise },
    writes: { zSquared },
    traffic: { values, chain: values + 2 * received.tables.points.length * symbols },
  };
  return [gatherBitPriors(setup, 'extrinsic'), symbolNoise];
}

/** An estimate before each iteration but the first. With a constellation it starts from the levels before it. */
export function betweenIterations(setup: Setup, attempts: Stage[][], estimate: Stage[]): Attempt[] {
  const first = isPlain(setup) ? [] : [assumeNoise];
  return attempts.map((decode, i) => ({ estimate: i === 0 ? first : estimate, decode }));
}

export const KERNEL_CONSTANTS = {
  // LEAST_BITS is log₂ of the least likelihood.
  f32: { DECISION_PRIOR: 1 / (1 + Math.exp(-DECISION_LLR)), LEAST_PRIOR, LEAST_BITS: -50 },
};
