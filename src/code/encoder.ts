import { InputError } from '../errors.js';
import { crcRemainder, parseCrc } from './crc.js';
import { bitOfSlot, type PolarCode } from './polar-code.js';

/** Multiplies by F^⊗n in place. The transform is its own inverse. */
export function polarTransform(bits: Uint8Array): Uint8Array {
  for (let half = 1; half < bits.length; half *= 2) {
    for (let start = 0; start < bits.length; start += 2 * half) {
      for (let i = start; i < start + half; i++) bits[i] ^= bits[i + half];
    }
  }
  return bits;
}

/**
 * The codeword that equals `target` on the information set. Two transforms suffice only for some sets, so this
 * corrects u by what is still wrong until nothing is. The system is triangular: that takes at most log₂N + 1 rounds.
 */
function systematicCodeword(target: Uint8Array, informationSet: readonly number[]): Uint8Array {
  const u = target.slice();
  for (;;) {
    const x = polarTransform(u.slice());
    const wrong = informationSet.filter((bit) => x[bit] !== target[bit]);
    if (wrong.length === 0) return x;
    for (const bit of wrong) u[bit] ^= 1;
  }
}

/** Checks that `bits` is whole frames of 0s and 1s, and returns their number. */
export function countBitFrames(bits: ArrayLike<number>, width: number, what: string): number {
  if (typeof bits?.length !== 'number') throw new InputError(`the ${what} must be an array of 0s and 1s`);
  if (bits.length % width !== 0) {
    throw new InputError(`the ${what} hold ${bits.length} bits, which is no multiple of ${width}: pass whole frames`);
  }
  for (let i = 0; i < bits.length; i++) {
    if (bits[i] !== 0 && bits[i] !== 1) {
      const place = `frame ${Math.floor(i / width) + 1}, bit ${(i % width) + 1}`;
      throw new InputError(`${place} of the ${what} is ${bits[i]}: bits must be 0 or 1`);
    }
  }
  return bits.length / width;
}

/** Encodes K bits a frame into N bits a frame, in the order in which they are sent. */
export function encode(code: PolarCode, messages: ArrayLike<number>): Uint8Array {
  const { n, k, informationSet } = code;
  const frames = countBitFrames(messages, k, 'messages');
  const payloads = Uint8Array.from(messages);
  const crc = parseCrc(code.crc);
  const slots = bitOfSlot(code);
  const codewords = new Uint8Array(frames * n);
  for (let frame = 0; frame < frames; frame++) {
    const payload = payloads.subarray(frame * k, (frame + 1) * k);
    const remainder = crcRemainder(crc, payload);
    const placed = new Uint8Array(n);
    informationSet.forEach((bit, i) => {
      placed[bit] = i < k ? payload[i] : (remainder >>> (informationSet.length - 1 - i)) & 1;
    });
    const x = code.systematic ? systematicCodeword(placed, informationSet) : polarTransform(placed);
    for (let slot = 0; slot < n; slot++) codewords[frame * n + slot] = x[slots[slot]];
  }
  return codewords;
}
