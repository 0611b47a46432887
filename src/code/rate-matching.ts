import { goldSequence } from '../nr/gold.js';
import { channelInterleaver } from '../nr/interleavers.js';
import { bufferOrder, copiesOfBits, droppedBits } from './pattern.js';
import { bitsSent, blockCount, blockPattern, reverseBits, type PolarCode } from './polar-code.js';

/** The slot that ends an odd E in two blocks carries a 0 that belongs to neither. */
export const NO_BIT = 0xffffffff;

/** What each of a frame's E time slots carries. */
export interface SlotMap {
  /** The block times N plus the code bit, or {@link NO_BIT}. */
  bitOfSlot: Uint32Array;
  /** 1 where scrambling inverts the bit. */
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
  const interleaver = code.nr === 'uci' ? channelInterleaver(selected.length) : code.permutation;
  return interleaver?.map((index) => selected[index]) ?? selected;
}

export function slotMap(code: PolarCode): SlotMap {
  const { n, scramble, scrambleOffset, rateMatching } = code;
  const e = bitsSent(code);
  const selected = selectedBits(code);
  const bitOfSlot = new Uint32Array(e).fill(NO_BIT);
  for (let block = 0; block < blockCount(code); block++) {
    selected.forEach((bit, i) => (bitOfSlot[block * selected.length + i] = block * n + bit));
  }
  return {
    bitOfSlot,
    flips: scramble === undefined ? new Uint8Array(e) : goldSequence(scramble, e, scrambleOffset),
    shortened: rateMatching === 'shorten' ? droppedBits(blockPattern(code)) : [],
  };
}
