// Rate matching, as in 3GPP TS 38.212, 5.4.1: copies the code bits to the bits sent, and scrambles them. A turn is one
// pass over the codeword; see src/code/stages/slots.ts. Spare slots carry 0.
export function matchBits(): void {
  const turnWords = blocks * wordCount;
  for (let w: usize = 0; w < (params.flipsEnd - params.flips) / 4; w++) {
    const bits = w < params.turns * turnWords ? get(params.codeBits, w & (turnWords - 1)) : i32x4.splat(0);
    set(params.slotBits, w, v128.xor(bits, constant(params.flips, w)));
  }
}

// Rate recovery, the reverse of 3GPP TS 38.212, 5.4.1. Gives L₀ from the beliefs about the bits sent: a repeated bit's
// copies add up, a punctured bit is unknown, and a shortened one is known.

/** Takes in the copies that a word of a mask marks. Visiting only those keeps branches out of the loop. */
function addCopies(intrinsic: usize, beliefs: usize, marked: u32, isFirst: bool, isFlipped: bool): void {
  for (let rest = marked; rest != 0; rest &= rest - 1) {
    const i = <usize>ctz(rest);
    const copy = isFlipped ? flipped(get(beliefs, i), i32x4.splat(-1)) : get(beliefs, i);
    set(intrinsic, i, isFirst ? copy : variableNode(get(intrinsic, i), copy));
  }
}

export function recoverRate(): void {
  const span = blocks * length;
  for (let first: usize = 0; first < span; first += 32) {
    const target = params.intrinsic + first * LANES;
    const zeros = load<u32>(params.known + first / 8);
    for (let rest = ~load<u32>(params.present + first / 8); rest != 0; rest &= rest - 1)
      set(target, ctz(rest), (zeros >> ctz(rest)) & 1 ? certain() : neutral());
    for (let at = first; at < params.turns * span; at += span) {
      const copies = load<u32>(params.present + at / 8);
      const inverted = load<u32>(params.flips + at / 8);
      inline.always(addCopies(target, params.beliefs + at * LANES, copies & ~inverted, at == first, false));
      inline.always(addCopies(target, params.beliefs + at * LANES, copies & inverted, at == first, true));
    }
  }
}

// Takes the decoder's beliefs back through rate matching. What the rest of the frame says of a bit sent is its code
// bit's R₀, joined with that bit's other copies.

/** From a belief about a code bit to one about its copy at `at`, or back. */
function scrambled(belief: v128, at: usize): v128 {
  return flipped(belief, i32x4.splat(-(<i32>isSet(params.flips, at))));
}

/** What the copy at `at` says of its code bit: nothing, where there is no copy. */
function heard(at: usize): v128 {
  return isSet(params.present, at) ? scrambled(get(params.beliefs, at), at) : neutral();
}

export function spreadExtrinsic(): void {
  const span = blocks * length;
  for (let i: usize = 0; i < span; i++) {
    // A pass each way gives every copy the others, without taking its own out of a saturated sum.
    let earlier = get(params.extrinsic, i);
    let at = i;
    for (; at + span < params.turns * span; at += span) {
      set(params.extrinsicSlots, at, earlier);
      earlier = variableNode(earlier, heard(at));
    }
    set(params.extrinsicSlots, at, scrambled(earlier, at));
    for (let later = neutral(); at > i;) {
      later = variableNode(later, heard(at));
      at -= span;
      set(params.extrinsicSlots, at, scrambled(variableNode(get(params.extrinsicSlots, at), later), at));
    }
  }
  for (let at = params.turns * span; at < 8 * (params.flipsEnd - params.flips); at++)
    set(params.extrinsicSlots, at, scrambled(certain(), at));
}

// The soft outputs of SCAN and belief propagation, in the order of the bits sent: the extrinsic LLR ln R₀, and the
// posterior LLR, which adds the channel's to it.
export function softOutputs(): void {
  for (let t: usize = 0; t < slots; t++) {
    const bit = entry(params.bitOfSlot, t);
    const extrinsic = get(params.extrinsic, bit);
    const belief = get(params.beliefs, bit);
    const own = params.channelLlr != UNUSED ? get(params.channelLlr, t) : toLlr(belief);
    const others = toLlr(extrinsic);
    set(params.extrinsicLlr, t, others);
    set(params.posteriorLlr, t, params.isHeld ? toLlr(variableNode(extrinsic, belief)) : add(own, others));
  }
}
