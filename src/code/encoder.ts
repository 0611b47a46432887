import { InputError } from '../options/errors.js';
import { checkIsCode } from './define-code.js';
import { parityRules, payloadPositions } from './message-layout.js';
import { bitsSent, blockCount, type PolarCode } from './polar-code.js';
import { precoderOf } from './precoder.js';
import { NO_BIT, slotMap } from './rate-matching.js';
import { polarTransform, systematicCodeword } from './transform.js';

export { polarTransform };

/** Checks that `bits` is whole frames of 0s and 1s, and returns their number. */
export function countBitFrames(bits: ArrayLike<number>, width: number, what: string): number {
  if (typeof bits?.length !== 'number') throw new InputError(`the ${what} must be an array of 0s and 1s`);
  if (typeof bits === 'string')
    throw new InputError(`the ${what} are a string: pass an array of 0s and 1s, such as Array.from(text, Number)`);
  if (bits.length > 0 && typeof bits[0] !== 'number') {
    const held = typeof bits[0] === 'object' ? 'arrays' : `${typeof bits[0]}s`;
    throw new InputError(`the ${what} hold ${held}: pass one flat array of the numbers 0 and 1`);
  }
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

/** Encodes K bits a frame into E bits a frame (N without rate matching), in the order in which they are sent. */
export function encode(code: PolarCode, messages: ArrayLike<number>): Uint8Array {
  checkIsCode(code);
  const { n, k, informationSet } = code;
  const frames = countBitFrames(messages, k, 'messages');
  const e = bitsSent(code);
  const positions = payloadPositions(code);
  const rules = parityRules(code);
  const { bitOfSlot, flips, shortened } = slotMap(code);
  const precode = code.precoder ? precoderOf(code, shortened) : undefined;
  const sent = new Uint8Array(frames * e);
  for (let frame = 0; frame < frames; frame++) {
    const bits = new Uint8Array(blockCount(code) * n);
    positions.forEach((position, i) => (bits[position] = messages[frame * k + i]));
    for (let start = 0; start < bits.length; start += n) {
      const block = bits.subarray(start, start + n);
      for (const { position, covered, constant } of rules) {
        block[position] = covered.reduce((sum, bit) => sum ^ block[bit], constant);
      }
      precode?.(block);
      block.set(code.systematic ? systematicCodeword(block, informationSet) : polarTransform(block));
    }
    bitOfSlot.forEach((bit, slot) => (sent[frame * e + slot] = (bit === NO_BIT ? 0 : bits[bit]) ^ flips[slot]));
  }
  return sent;
}
