// The soft outputs of SCAN and belief propagation, in the order of the bits sent: the extrinsic LLR ln R₀, and the
// posterior LLR ln(L₀·R₀).
import { variableNode, toLlr } from 'arithmetic';
import { slotBit } from '../common/beliefs';
import { slots } from '../common/shape';
import { get, set } from '../common/simd';

export function softOutputs(
  beliefs: usize,
  extrinsic: usize,
  extrinsicLlr: usize,
  posteriorLlr: usize,
  bitOfSlot: usize,
): void {
  for (let t: usize = 0; t < slots; t++) {
    const bit = slotBit(bitOfSlot, t);
    set(extrinsicLlr, t, toLlr(get(extrinsic, bit)));
    set(posteriorLlr, t, toLlr(variableNode(get(extrinsic, bit), get(beliefs, bit))));
  }
}
