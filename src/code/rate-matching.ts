import { goldSequence } from '../nr/gold.js';
import { channelInterleaver } from '../nr/interleavers.js';
import { bufferOrder, copiesOfBits, unusableBitChannels } from './pattern.js';
import { bitsSent, blockCount, blockPattern, reverseBits, type PolarCode } from './polar-code.js';
import { polarTransform, systematicCodeword } from './transform.js';

/** The slot that ends an odd E in two blocks carries a 0 that belongs to neither. */
export const NO_BIT = 0xffffffff;

/** What each of a frame's E time slots carries. */
export interface SlotMap {
  /** The block times N plus the code bit, or {@link NO_BIT}. */
  bitOfSlot: Uint32Array;
  /** 1 where scrambling or the frozen values invert the bit. */
  flips: Uint8Array;
  /** The bits of each block that are known to be 0. Any other bit without a slot is punctured. */
  shortened: number[];
}

/** One block's code bits as they are sent. */
function selectedBits(code: PolarCode): number[] {
  const pattern = blockPattern(code);
  const copies = copiesOfBits(pattern);
  const order = bufferOrder(pattern).map((bit) => (code.bitReversed ? reverseBits(bit, code.n) : bit));
  const selected: number[] = [];
  for (let turn = 0; selected.length < pattern.e!; turn++) {
    for (const bit of order) if (copies[bit] > turn) selected.push(bit);
  }
  const isInterleaved = (code.channelInterleaver ?? code.nr === 'uci') && !code.rateRecovered;
  const interleaver = isInterleaved ? channelInterleaver(selected.length) : code.permutation;
  return interleaver?.map((index) => selected[index]) ?? selected;
}

/**
 * The word that frozen values add to every codeword. So the decoders work with frozen bits of 0, on signs that are
 * flipped back. A systematic code's is 0 where the message stands.
 */
function cosetOf({ n, informationSet, frozenValues = [], systematic }: PolarCode): Uint8Array {
  const word = new Uint8Array(n);
  const held = new Set(informationSet);
  [...word.keys()].filter((bit) => !held.has(bit)).forEach((bit, i) => (word[bit] = frozenValues[i]));
  polarTransform(word);
  if (!systematic) return word;
  const message = systematicCodeword(
    word.map((value, bit) => (held.has(bit) ? value : 0)),
    informationSet,
  );
  return word.map((value, bit) => value ^ message[bit]);
}

export function slotMap(code: PolarCode): SlotMap {
  const { n, scramble, scrambleOffset } = code;
  const e = bitsSent(code);
  const selected = selectedBits(code);
  const bitOfSlot = new Uint32Array(e).fill(NO_BIT);
  for (let block = 0; block < blockCount(code); block++) {
    selected.forEach((bit, i) => (bitOfSlot[block * selected.length + i] = block * n + bit));
  }
  const flips = scramble === undefined ? new Uint8Array(e) : goldSequence(scramble, e, scrambleOffset);
  const coset = code.frozenValues && cosetOf(code);
  if (coset) bitOfSlot.forEach((bit, slot) => (flips[slot] ^= coset[bit]));
  const pattern = blockPattern(code);
  return { bitOfSlot, flips, shortened: pattern.rateMatching === 'shorten' ? [...unusableBitChannels(pattern)] : [] };
}
