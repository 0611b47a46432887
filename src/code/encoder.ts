// From a message to the bits sent, on the host. The kernels of src/code/stages/ do the same for a simulation.
import { range, Recent } from '../link/tools.js';
import { channelInterleaver, goldSequence } from '../nr/sequences.js';
import { InputError } from '../options/errors.js';
import { complement, polarTransform, reverseBits, systematicCodeword, WORD_BITS } from './bits.js';
import { checkIsCode, isDefined } from './define-code.js';
import { parityRules, payloadPositions } from './message-layout.js';
import { bufferOrder, copiesOfBits, unusableBitChannels } from './pattern.js';
import { bitsSent, blockCount, blockPattern, type PolarCode } from './polar-code.js';
import { precode, precoderMasks } from './precoder.js';
import { leadingBits, Slices } from './slices.js';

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
  for (let i = bits instanceof Uint8Array ? leadingBits(bits) : 0; i < bits.length; i++) {
    if ((bits[i] & 1) === bits[i]) continue;
    const place = `frame ${Math.floor(i / width) + 1}, bit ${(i % width) + 1}`;
    throw new InputError(`${place} of the ${what} is ${bits[i]}: bits must be 0 or 1`);
  }
  return bits.length / width;
}

type Encoder = (messages: Uint8Array) => Uint8Array;

/** The encoder is bit-sliced: a word holds one bit of 32 frames, so each XOR serves them all. */
function encoderOf(code: PolarCode, { bitOfSlot, flips, shortened }: SlotMap): Encoder {
  const { n, k, precoder, systematic } = code;
  const [informationSet, masks] = [Int32Array.from(code.informationSet), precoderMasks(code, shortened)];
  const rules = parityRules(code).map((rule) => ({ ...rule, covered: Int32Array.from(rule.covered) }));
  // After the blocks come a word of zeros for NO_BIT, and then the inverse of all those for the slots that are flipped.
  const span = blockCount(code) * n;
  const words = new Int32Array(2 * (span + 1));
  const blocks = range(blockCount(code)).map((block) => words.subarray(block * n, (block + 1) * n));
  const payload = new Slices(payloadPositions(code));
  const slots = new Slices(bitOfSlot.map((bit, slot) => Math.min(bit, span) + flips[slot] * (span + 1)));
  return (messages) => {
    const [frames, e] = [messages.length / k, bitOfSlot.length];
    const sent = new Uint8Array(frames * e);
    for (let first = 0; first < frames; first += WORD_BITS) {
      const end = Math.min(frames, first + WORD_BITS);
      payload.slice(messages.subarray(first * k, end * k), words.fill(0));
      for (const block of blocks) {
        for (const { position, covered, constant } of rules) {
          let sum = -constant;
          for (let i = 0; i < covered.length; i++) sum ^= block[covered[i]];
          block[position] = sum;
        }
        if (precoder) precode(block, informationSet, masks);
        if (systematic) block.set(systematicCodeword(block, informationSet));
        else polarTransform(block);
      }
      for (let i = 0; i <= span; i++) words[span + 1 + i] = ~words[i];
      sent.set(slots.unslice(words, end - first), first * e);
    }
    return sent;
  };
}

/** Returns a function from messages to their codewords, before rate matching: N bits for each block. */
export function blockEncoder(code: PolarCode): Encoder {
  const bitOfSlot = Uint32Array.from(range(blockCount(code) * code.n));
  return encoderOf(code, { ...slotMap(code), bitOfSlot, flips: new Uint8Array(bitOfSlot.length) });
}

/** A caller may change a code between calls. So each is known by its code's contents, and is made from a copy. */
const encoders = new Recent<Encoder>();
let latest: { code: PolarCode; encoder: Encoder } | undefined;

/** Encodes K bits a frame into E bits a frame (N without rate matching), in the order in which they are sent. */
export function encode(code: PolarCode, messages: ArrayLike<number>): Uint8Array {
  checkIsCode(code);
  countBitFrames(messages, code.k, 'messages');
  if (code !== latest?.code || !isDefined(code))
    latest = { code, encoder: encoders.get(code, () => encoderOf({ ...code }, slotMap(code))) };
  return latest.encoder(messages instanceof Uint8Array ? messages : new Uint8Array(messages));
}
