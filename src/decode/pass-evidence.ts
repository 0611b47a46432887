import betainc from '@stdlib/math-base-special-betainc';
import { frameOf } from '../engine/frames.js';
import type { Decoded } from './request.js';

// What the passes of a file are worth. A decoder ends on a codeword for many inputs that are not of its code.

const TESTED_FRAMES = 16;
const MOST_LAG = 64;
/** With fewer message bits, codewords repeat by themselves. */
const ENOUGH_BITS = 24;

/** The least lag at which a frame's signs mostly repeat or mostly alternate, or 0. A codeword's are unrelated. */
function repeatingLag(frame: Float32Array, isBits: boolean): number {
  const signs = frame.subarray(0, 4096).map((value) => (isBits ? 1 - 2 * value : Math.sign(value)) || 0);
  for (let lag = 1; lag <= Math.min(MOST_LAG, signs.length / 4); lag++) {
    let sum = 0;
    for (let i = lag; i < signs.length; i++) sum += signs[i] * signs[i - lag];
    const pairs = signs.length - lag;
    if (Math.abs(sum) > Math.max(0.6 * pairs, 5 * Math.sqrt(pairs))) return lag;
  }
  return 0;
}

/** What can be seen without a CRC. */
export class PassEvidence {
  private frames = 0;
  private tested = 0;
  private repeating = 0;
  /** For each message bit, 1 once it has been 0 and 2 once it has been 1. */
  private seen?: Uint8Array;

  add({ frames, messages, passed }: Decoded, values: Float32Array, isBits: boolean): void {
    const k = messages.length / frames;
    const seen = (this.seen ??= new Uint8Array(k));
    for (let frame = 0; frame < frames; frame++) {
      if (!passed[frame]) continue;
      this.frames++;
      for (let i = 0; i < k; i++) seen[i] |= 1 << messages[frame * k + i];
      if (this.tested === TESTED_FRAMES || k < ENOUGH_BITS) continue;
      this.tested++;
      if (repeatingLag(frameOf(values, frame, values.length / frames), isBits)) this.repeating++;
    }
  }

  warnings(): string[] {
    const { frames, seen, tested, repeating } = this;
    if (!seen || frames === 0) return [];
    if (2 * repeating > tested)
      return ['warning: the signal repeats within its frames, as a tone does and codewords of random messages do not'];
    const zeros = seen.filter((values) => values === 1).length;
    const fixed = frames > 1 ? seen.filter((values) => values !== 3).length : 0;
    const isBeyondChance = (count: number, chance: number): boolean =>
      count > 3 && betainc(chance, count, seen.length - count + 1) < 1e-5;
    if (!isBeyondChance(zeros, 2 ** -frames) && !isBeyondChance(fixed, 2 ** (1 - frames))) return [];
    const what =
      frames > 1
        ? `${fixed} of the ${seen.length} message bits never change`
        : `${zeros} of the ${seen.length} message bits are 0`;
    return [`warning: ${what}; unless the messages are so, the sender's K is smaller than this one`];
  }
}
