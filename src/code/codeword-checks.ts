import { parityRules } from './message-layout.js';
import { maskOf } from './packed-bits.js';
import type { PolarCode } from './polar-code.js';
import { HISTORY_BITS } from './precoder.js';

/** Turns a sum of bits of v into the same sum of bits of u, by putting in each one's definition, the latest first. */
function undoPrecoder(covered: Uint8Array, informationSet: readonly number[], masks: Uint32Array): void {
  for (let i = informationSet.length - 1; i > 0; i--) {
    const bit = informationSet[i];
    for (let age = 0; covered[bit] && age < Math.min(i, HISTORY_BITS); age++) {
      covered[informationSet[i - 1 - age]] ^= (masks[2 * bit + (age >> 5)] >>> age) & 1;
    }
  }
}

/** Turns a sum of bits of u into the same sum of bits of x: the transform, transposed. */
function undoTransform(covered: Uint8Array): void {
  for (let half = 1; half < covered.length; half *= 2) {
    for (let i = 0; i < covered.length; i++) if (i & half) covered[i] ^= covered[i - half];
  }
}

/** How many CRC bits a decoder can check. */
export function checkedBits(code: PolarCode): number {
  return parityRules(code).length - (code.parityChecks?.length ?? 0);
}

/**
 * The CRC as parity checks on a block's codeword, so that a list can test a path without reading off its message.
 * Each row is the parity, then a mask. `masks` are the precoder's.
 */
export function codewordChecks(code: PolarCode, masks: Uint32Array): Uint32Array {
  const rules = parityRules(code).filter(({ position }) => !code.parityChecks?.includes(position));
  const rows = rules.flatMap(({ position, covered: others, constant }) => {
    const covered = new Uint8Array(code.n);
    for (const bit of [position, ...others]) covered[bit] = 1;
    if (!code.systematic) {
      undoPrecoder(covered, code.informationSet, masks);
      undoTransform(covered);
    }
    const bits = [...covered.keys()].filter((bit) => covered[bit]);
    return [constant, ...maskOf(code.n, bits)];
  });
  return Uint32Array.from(rows);
}
