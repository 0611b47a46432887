import type { Setup } from '../../engine/plan/stage.js';
import { isPrecoded, precoderMasks } from '../precoder.js';
import { slotMap } from '../rate-matching.js';

const NO_MASKS = new Uint32Array();

/** The precoder's masks for each position of the padded code; empty if no frozen bit is dynamic. */
export function dynamicMasks({ code, shape }: Setup): Uint32Array {
  if (!isPrecoded(code)) return NO_MASKS;
  const masks = new Uint32Array(2 * shape.length);
  masks.set(precoderMasks(code, slotMap(code).shortened));
  return masks;
}

/** The masks that take v to u. Parity-check bits need none: they are set with the CRC. */
export function encodingMasks(setup: Setup): Uint32Array {
  return setup.code.precoder === undefined ? NO_MASKS : dynamicMasks(setup);
}

/** The masks that take u back to the message; empty if that stands in u as it is. */
export function readingMasks(setup: Setup): Uint32Array {
  const masks = encodingMasks(setup);
  return setup.code.informationSet.some((bit) => masks[2 * bit] || masks[2 * bit + 1]) ? masks : NO_MASKS;
}
