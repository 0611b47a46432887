// Rate recovery, the reverse of 3GPP TS 38.212, 5.4.1. Gives L₀ from the beliefs about the bits sent: a repeated bit's
// copies add up, a punctured bit is unknown, and a shortened one is known.
import { variableNode, certain, flipped, neutral } from 'arithmetic';
import { blocks, length } from '../common/shape';
import { get, LANES, set } from '../common/simd';

/** Takes in the copies that a word of a mask marks. Visiting only those keeps branches out of the loop. */
function addCopies(intrinsic: usize, beliefs: usize, marked: u32, isFirst: bool, isFlipped: bool): void {
  for (let rest = marked; rest != 0; rest &= rest - 1) {
    const i = <usize>ctz(rest);
    const copy = isFlipped ? flipped(get(beliefs, i), i32x4.splat(-1)) : get(beliefs, i);
    set(intrinsic, i, isFirst ? copy : variableNode(get(intrinsic, i), copy));
  }
}

export function recoverRate(
  beliefs: usize,
  intrinsic: usize,
  present: usize,
  flips: usize,
  known: usize,
  turns: usize,
): void {
  const span = blocks * length;
  for (let first: usize = 0; first < span; first += 32) {
    const target = intrinsic + first * LANES;
    const zeros = load<u32>(known + first / 8);
    for (let rest = ~load<u32>(present + first / 8); rest != 0; rest &= rest - 1) {
      set(target, ctz(rest), (zeros >> ctz(rest)) & 1 ? certain() : neutral());
    }
    for (let at = first; at < turns * span; at += span) {
      const copies = load<u32>(present + at / 8);
      const inverted = load<u32>(flips + at / 8);
      inline.always(addCopies(target, beliefs + at * LANES, copies & ~inverted, at == first, false));
      inline.always(addCopies(target, beliefs + at * LANES, copies & inverted, at == first, true));
    }
  }
}
