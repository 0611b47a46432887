// Takes the decoder's beliefs back through rate matching. What the rest of the frame says of a bit sent is its code
// bit's R₀, joined with that bit's other copies.
import { variableNode, certain, flipped, neutral } from 'arithmetic';
import { blocks, length } from '../common/shape';
import { get, set } from '../common/simd';

function hasBit(mask: usize, at: usize): bool {
  return ((load<u32>(mask + 4 * (at >> 5)) >> (<u32>at)) & 1) != 0;
}

/** From a belief about a code bit to one about its copy at `at`, or back. */
function scrambled(belief: v128, flips: usize, at: usize): v128 {
  return flipped(belief, i32x4.splat(-(<i32>hasBit(flips, at))));
}

/** What the copy at `at` says of its code bit: nothing, where there is no copy. */
function heard(beliefs: usize, present: usize, flips: usize, at: usize): v128 {
  return hasBit(present, at) ? scrambled(get(beliefs, at), flips, at) : neutral();
}

export function spreadExtrinsic(
  extrinsic: usize,
  beliefs: usize,
  extrinsicSlots: usize,
  present: usize,
  flips: usize,
  flipsEnd: usize,
  turns: usize,
): void {
  const span = blocks * length;
  for (let i: usize = 0; i < span; i++) {
    // A pass each way gives every copy the others, without taking its own out of a saturated sum.
    let earlier = get(extrinsic, i);
    let at = i;
    for (; at + span < turns * span; at += span) {
      set(extrinsicSlots, at, earlier);
      earlier = variableNode(earlier, heard(beliefs, present, flips, at));
    }
    set(extrinsicSlots, at, scrambled(earlier, flips, at));
    for (let later = neutral(); at > i;) {
      later = variableNode(later, heard(beliefs, present, flips, at));
      at -= span;
      set(extrinsicSlots, at, scrambled(variableNode(get(extrinsicSlots, at), later), flips, at));
    }
  }
  for (let at = turns * span; at < 8 * (flipsEnd - flips); at++)
    set(extrinsicSlots, at, scrambled(certain(), flips, at));
}
