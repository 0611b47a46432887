// From a message to the bits sent, on the host. The kernels of src/code/stages/ do the same for a simulation.
import { channelInterleaver, goldSequence } from '../nr/sequences.js';
import { InputError } from '../options/errors.js';
import { complement, polarTransform, reverseBits, systematicCodeword } from './bits.js';
import { checkIsCode } from './define-code.js';
import { parityRules, payloadPositions } from './message-layout.js';
import { bufferOrder, copiesOfBits, unusableBitChannels } from './pattern.js';
import { bitsSent, blockCount, blockPattern, type PolarCode } from './polar-code.js';
import { precode, precoderMasks } from './precoder.js';

/** The slot that ends an odd E in two blocks carries a 0 that belongs to neither. */
export const NO_BIT = 0xffffffff;

/** What each of a frame's E time slots carries. */
interface SlotMap {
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
  const [word, frozen] = [new Uint8Array(n), complement(informationSet, n)];
  frozen.forEach((bit, i) => (word[bit] = frozenValues[i]));
  polarTransform(word);
  if (!systematic) return word;
  const target = word.slice();
  for (const bit of frozen) target[bit] = 0;
  return systematicCodeword(target, informationSet).map((value, bit) => value ^ word[bit]);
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

/** Checks that `bits` is whole frames of 0s and 1s, and returns their number. */
export function countBitFrames(bits: ArrayLike<number>, width: number, what: string): number {
  if (typeof bits?.length !== 'number') throw new InputError(`the ${what} must be an array of 0s and 1s`);
  if (typeof bits === 'string')
    throw new InputError(`the ${what} are a string: pass an array of 0s and 1s, such as Array.from(text, Number)`);
  if (bits.length > 0 && typeof bits[0] !== 'number') {
    const held = typeof bits[0] === 'object' ? 'arrays' : `${typeof bits[0]}s`;
    throw new InputError(`the ${what} hold ${held}: pass one flat array of the numbers 0 and 1`);
  }
  if (bits.length % width !== 0)
    throw new InputError(`the ${what} hold ${bits.length} bits, which is no multiple of ${width}: pass whole frames`);
  for (let i = 0; i < bits.length; i++) {
    if (bits[i] === 0 || bits[i] === 1) continue;
    const place = `frame ${Math.floor(i / width) + 1}, bit ${(i % width) + 1}`;
    throw new InputError(`${place} of the ${what} is ${bits[i]}: bits must be 0 or 1`);
  }
  return bits.length / width;
}

/** Returns a function from one message to its codeword, before rate matching: N bits for each block. */
export function blockEncoder(
  code: PolarCode,
  { shortened } = slotMap(code),
): (message: ArrayLike<number>) => Uint8Array {
  const { n, informationSet } = code;
  const [positions, rules, masks] = [payloadPositions(code), parityRules(code), precoderMasks(code, shortened)];
  return (message) => {
    const bits = new Uint8Array(blockCount(code) * n);
    positions.forEach((position, i) => (bits[position] = message[i]));
    for (let start = 0; start < bits.length; start += n) {
      const block = bits.subarray(start, start + n);
      for (const { position, covered, constant } of rules) {
        block[position] = covered.reduce((sum, bit) => sum ^ block[bit], constant);
      }
      if (code.precoder) precode(block, informationSet, masks);
      block.set(code.systematic ? systematicCodeword(block, informationSet) : polarTransform(block));
    }
    return bits;
  };
}

/** Encodes K bits a frame into E bits a frame (N without rate matching), in the order in which they are sent. */
export function encode(code: PolarCode, messages: ArrayLike<number>): Uint8Array {
  checkIsCode(code);
  const frames = countBitFrames(messages, code.k, 'messages');
  const [e, map, all] = [bitsSent(code), slotMap(code), Uint8Array.from(messages)];
  const codewordOf = blockEncoder(code, map);
  const sent = new Uint8Array(frames * e);
  for (let frame = 0; frame < frames; frame++) {
    const bits = codewordOf(all.subarray(frame * code.k));
    map.bitOfSlot.forEach((bit, slot) => (sent[frame * e + slot] = (bit === NO_BIT ? 0 : bits[bit]) ^ map.flips[slot]));
  }
  return sent;
}
