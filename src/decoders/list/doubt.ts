// How likely a list's words are; see docs/decoders.md, "How sure a frame is". The list's own kernel does the weighing.
import { slotMap } from '../../code/encoder.js';
import { checkedBits, payloadPositions } from '../../code/message-layout.js';
import type { PolarCode } from '../../code/polar-code.js';
import { isPrecoded } from '../../code/precoder.js';
import { byteRegion, toBytes } from '../../code/stages/bytes.js';
import { readMessages } from '../../code/stages/codeword.js';
import { outcome, valueRegion, wordRegion } from '../../engine/plan/regions.js';
import type { Region, Regions, Stage } from '../../engine/plan/stage.js';
import { range } from '../../link/tools.js';
import type { SettingTable } from '../../options/setting.js';
import { numberIn } from '../../options/values.js';
import { arithmeticOf, type DecoderSetup } from '../descriptors.js';
import type { Leaf } from './leaves.js';

export const DOUBT_SETTINGS = {
  rejectAbove: {
    type: numberIn(0, 1),
    whenAbsent: 'no frame is rejected',
    value: 'P',
    label: 'Reject above',
    isRare: true,
    applies: ({ quantize, rule }) => !quantize && rule !== 'min-sum',
    help: 'SC and the lists reject a frame whose word is wrong with a chance above this. The list then does not grow, but runs whole.',
  },
} satisfies SettingTable;

export type DoubtSetup = DecoderSetup<typeof DOUBT_SETTINGS>;

/** Whether the caller wants probabilities, or a threshold needs them. */
export const isWeighed = ({ candidates, rejectAbove }: DoubtSetup['decoder']): boolean =>
  (candidates ?? rejectAbove) !== undefined;

/** The chance that a block's word is wrong, and that any block's is. */
export const doubt: Region = { ...valueRegion('doubt', () => 4), perBlock: true };
export const errorProbability = valueRegion('errorProbability', () => 1);

/** The decided codeword and the likeliest others, one after another, and the probability of each. */
export const candidateRegions = (count: number): Record<'candidates' | 'probabilities', Region> => ({
  candidates: wordRegion('candidates', ({ wordCount }) => count * wordCount),
  probabilities: valueRegion('probabilities', () => count),
});

/**
 * The method takes a dropped path to meet each later frozen bit by chance. Without a precoder, a long code's paths meet
 * them nearly as well as the best path does. So only `share` of their cost is that of chance, and the rest is the best path's,
 * less `bonusBits`. Both are fitted to the errors seen.
 */
export function chanceOfCode(code: PolarCode): { share: number; bonusBits: number } {
  const doublings = isPrecoded(code) ? 0 : Math.max(0, Math.log2(code.n / 128));
  return { share: 2 ** (-doublings / 2), bonusBits: 0.54 * doublings ** 1.5 };
}

/**
 * What chance would still add to the metric of a path that is dropped at each leaf: ln 2 for each frozen or CRC bit to come.
 * Every path meets the bits that shortening or padding freezes.
 */
export function discountsOf({ code, decoder, shape: { n, length } }: DecoderSetup, leaves: Leaf[]): Float32Array {
  const { share, bonusBits } = chanceOfCode(code);
  const isCheck = new Uint8Array(length).fill(1, 0, n);
  for (const bit of [...code.informationSet, ...slotMap(code).shortened]) isCheck[bit] = 0;
  // The wide arithmetic's metrics lack ln 2 for each position that they have passed.
  const unpaid = arithmeticOf(decoder) === 'wide' ? 1 : 0;
  const bitsAfter = new Float64Array(length + 1).fill(checkedBits(code) - bonusBits);
  for (const bit of range(length).reverse()) bitsAfter[bit] = bitsAfter[bit + 1] + share * (isCheck[bit] - unpaid);
  return Float32Array.from(leaves, ({ position, size }) => Math.LN2 * bitsAfter[position + size]);
}

/** Follows the check. */
export const judge = ({ decoder }: DoubtSetup): Stage => ({
  kernel: 'judge',
  costs: 'check',
  reads: { doubt, outcome },
  writes: { errorProbability, outcome },
  floats: { rejectAbove: decoder.rejectAbove ?? 1 },
});

/** The stages that turn the candidates into a byte for each payload bit, and the regions for the host. */
export function candidateOutputs(setup: DecoderSetup, count: number): { stages: Stage[]; regions: Regions } {
  const { candidates, probabilities } = candidateRegions(count);
  const payload = payloadPositions(setup.code);
  const positions = range(count).flatMap((row) => payload.map((bit) => row * setup.shape.length + bit));
  const candidateBytes = byteRegion('candidateBytes', positions.length);
  const stages = [readMessages(setup, candidates, count), toBytes(candidates, positions, candidateBytes)];
  return { stages, regions: { candidateBytes, probabilities } };
}

export const KERNEL_CONSTANTS = {
  f32: {
    // e^−x and eˣ fit f32 up to here.
    LARGEST_EXPONENT: 80,
    // The CPU passes over dropped words that lie this far behind another.
    NEGLIGIBLE: 11,
    // A word that costs this much more than the best contradicts a known bit, and rounding has drowned the rest of its metric.
    IMPOSSIBLE: 1e6,
  },
};
