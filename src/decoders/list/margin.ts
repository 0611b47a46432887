// When a growing list may stop; see docs/decoders.md, "Growing lists". A CRC passes a wrong word now and then, so an
// attempt must also have a margin: the word's path was never close to being dropped.
//
// Margins count in the mean size of the LLRs that the word contradicts. That is about 1.2 for true LLRs, and follows any
// other scale. The numbers below are fitted so that stopping early adds a few percent to the whole list's errors.
import { checkedBits } from '../../code/message-layout.js';
import { blockPattern } from '../../code/polar-code.js';
import { decided, intrinsic, outcome, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Stage } from '../../engine/plan/stage.js';
import { meanOverLlrs, varianceOfCapacity } from '../../link/capacity.js';
import { Recent } from '../../link/tools.js';
import type { DecoderSetup } from '../descriptors.js';

/** For SC, the least size of an LLR that it decided on. For a list, the least gap between its best and worst paths. */
export const margin: Region = { ...valueRegion('margin', () => 4), perBlock: true };

/** The margin that is needed where SC loses a tenth of the frames. A longer list has more to lose, and a longer CRC less. */
const leastMargin = (list: number, crcBits: number): number => 0.4 * (Math.log2(list) + 7 - Math.min(crcBits, 16));
/** A longer attempt's paths lie further apart. A wrong one that passes is seldom the best, which counts against its margin. */
const spreadOf = (size: number): number => (size === 1 ? 0 : 0.4 * Math.log2(size) - 1);
/** On a better channel the whole list's errors fall faster than SC's, and few frames are in doubt. So each dB adds this. */
const risePerDb = (bits: number): number => 0.5 + 0.075 * Math.sqrt(bits);
/** In fixed point a margin could equal a round threshold, and a card's rounding would then decide. */
const OFF_TIES = Math.SQRT2 / 1e4;

const MARGIN = {
  MOST_RISE: 4,
  /** LLRs whose unit is below this are too small to be true. */
  LEAST_TRUE_UNIT: 0.75,
  /** Without true LLRs only the number that are contradicted tells the channel, and roughly. So all need this much more. */
  BLIND_RISE: 1.2,
};

/**
 * What a bit is like on the channel where SC loses about a tenth of the frames. Its strength is its LLR's size, cut so that
 * a few sure bits do not count for more.
 */
interface UsualBit {
  contradicted: number;
  cut: number;
  strength: number;
  strengthPerDb: number;
}

const recentBits = new Recent<UsualBit>();

function usualBit(information: number, bits: number): UsualBit {
  const gapDb = 4 * bits ** (-1 / 8);
  const variance = varianceOfCapacity(information / bits) / 10 ** (gapDb / 10);
  const cut = 3 / variance + 1;
  const strengthAt = (noise: number): number => meanOverLlrs(noise, (llr) => Math.min(Math.abs(llr), cut));
  const contradicted = meanOverLlrs(variance, (llr) => 1 / (1 + Math.exp(Math.abs(llr))));
  const strength = strengthAt(variance);
  return { contradicted, cut, strength, strengthPerDb: strengthAt(variance / 10 ** 0.1) - strength };
}

/** Follows the check of an attempt with `size` paths, on the way to a `list`. */
export function testMargin({ code, decoder, shape }: DecoderSetup, size: number, list: number): Stage {
  const [information, bits] = [code.informationSet.length, Math.min(code.n, blockPattern(code).e ?? code.n)];
  const usual = recentBits.get([information, bits], () => usualBit(information, bits));
  // Shortened bits and padding are certain. Punctured ones add nothing.
  const certain = shape.length - (code.rateMatching === 'shorten' ? bits : code.n);
  const accesses = shape.blocks * (shape.length + shape.wordCount);
  return {
    kernel: 'testMargin',
    costs: 'check',
    reads: { intrinsic, decided, margin, outcome },
    writes: { outcome },
    floats: {
      least: leastMargin(list, checkedBits(code)) + spreadOf(size) + OFF_TIES,
      usualCount: Math.max(1, bits * usual.contradicted),
      usualStrength: bits * usual.strength + certain * usual.cut,
      strengthCut: usual.cut,
      rise: risePerDb(bits) / (bits * usual.strengthPerDb),
    },
    // Min-sum must be the same at any scale, so its LLRs are never taken at their word.
    integers: { mayBeTrue: decoder.rule === 'exact' },
    traffic: { values: accesses, chain: accesses / 4 },
  };
}

export const KERNEL_CONSTANTS = { f32: { MARGIN } };
