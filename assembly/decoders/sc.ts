// Successive cancellation (SC; Arıkan, 2009) on four frames. A node with the beliefs (a, b) sends its left child f(a, b), and
// its right child g(±a, b), with the signs of the left child's bits; f is the check node and g the variable node.
//
// It follows SCAN's schedule down to blocks of 32 leaves. Within those, rate-0 and rate-1 nodes need no descent (Alamdar-Yazdi
// and Kschischang, 2011), and nodes of eight leaves stay in registers. A function that decodes a node returns its bits, packed.

/** The beliefs of the nodes within a block. Those of each size start at that position. */
const blockBeliefs = memory.data(32 * 16, 16);

/** The least size of an LLR that has been decided on. */
const narrowest = memory.data(16, 16);

/** A mask of the lanes that decide 1. */
function decide(belief: v128): v128 {
  if (params.HAS_MARGIN) v128.store(narrowest, i32x4.min_s(v128.load(narrowest), f32x4.abs(roughLlr(belief))));
  return isOne(belief);
}

function joinBits(left: v128, right: v128, half: i32): v128 {
  return v128.or(v128.xor(left, right), i32x4.shl(right, half));
}

function signsOf(beliefs: usize, count: usize): v128 {
  let bits = i32x4.splat(0);
  for (let at = beliefs + count * LANES; at > beliefs; at -= 2 * LANES)
    bits = withBit(
      withBit(bits, inline.always(decide(v128.load(at - LANES)))),
      inline.always(decide(v128.load(at - 2 * LANES))),
    );
  return bits;
}

/** Like the next, it takes an even number of positions. */
function goLeft(a: usize, b: usize, target: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += 2 * LANES) {
    v128.store(target + at, checkNode(v128.load(a + at), v128.load(b + at)));
    v128.store(target + at, checkNode(v128.load(a + at, LANES), v128.load(b + at, LANES)), LANES);
  }
}

/** The left child's bits are the highest `count` of `bits`. */
function goRight(a: usize, b: usize, target: usize, count: usize, bits: v128): void {
  for (let at = count * LANES; at > 0; bits = i32x4.shl(bits, 2)) {
    at -= 2 * LANES;
    const upper = flipped(v128.load(a + at, LANES), i32x4.shr_s(bits, 31));
    v128.store(target + at, variableNode(upper, v128.load(b + at, LANES)), LANES);
    v128.store(target + at, variableNode(flipped(v128.load(a + at), hasBit(bits, 30)), v128.load(b + at)));
  }
}

function passFrozen(a: usize, b: usize, target: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += LANES)
    v128.store(target + at, variableNode(v128.load(a + at), v128.load(b + at)));
}

/** `free` has a bit for each leaf that is not frozen. */
function sc2(a: v128, b: v128, free: i32): v128 {
  if (free == 3) return withBit(i32x4.neg(inline.always(decide(b))), inline.always(decide(a)));
  if (free == 2) return i32x4.shr_u(inline.always(decide(variableNode(a, b))), 30);
  if (free == 0) return i32x4.splat(0);
  // A lone first bit has about the weaker of the two beliefs.
  decide(a);
  decide(b);
  return i32x4.shr_u(isOne(checkNode(a, b)), 31);
}

function sc4(a: v128, b: v128, c: v128, d: v128, free: i32): v128 {
  if (free == 15)
    return withBit(
      withBit(withBit(i32x4.neg(inline.always(decide(d))), inline.always(decide(c))), inline.always(decide(b))),
      inline.always(decide(a)),
    );
  if ((free & 3) == 0)
    return joinBits(i32x4.splat(0), inline.always(sc2(variableNode(a, c), variableNode(b, d), free >> 2)), 2);
  const left = inline.always(sc2(checkNode(a, c), checkNode(b, d), free & 3));
  const first = variableNode(flipped(a, hasBit(left, 0)), c);
  const second = variableNode(flipped(b, hasBit(left, 1)), d);
  return joinBits(left, inline.always(sc2(first, second, free >> 2)), 2);
}

function sc8(beliefs: usize, free: i32): v128 {
  let left = i32x4.splat(0);
  if (free & 15) {
    const a = checkNode(get(beliefs, 0), get(beliefs, 4));
    const b = checkNode(get(beliefs, 1), get(beliefs, 5));
    const c = checkNode(get(beliefs, 2), get(beliefs, 6));
    const d = checkNode(get(beliefs, 3), get(beliefs, 7));
    left = inline.always(sc4(a, b, c, d, free & 15));
  }
  const a = variableNode(flipped(get(beliefs, 0), hasBit(left, 0)), get(beliefs, 4));
  const b = variableNode(flipped(get(beliefs, 1), hasBit(left, 1)), get(beliefs, 5));
  const c = variableNode(flipped(get(beliefs, 2), hasBit(left, 2)), get(beliefs, 6));
  const d = variableNode(flipped(get(beliefs, 3), hasBit(left, 3)), get(beliefs, 7));
  return joinBits(left, inline.always(sc4(a, b, c, d, free >> 4)), 4);
}

function scNode(beliefs: usize, size: i32, free: u32): v128 {
  if (free == u32.MAX_VALUE >> (32 - size)) return signsOf(beliefs, size);
  if (size == 8) return sc8(beliefs, free);
  const half = size >> 1;
  const upper = beliefs + half * LANES;
  const child = blockBeliefs + half * LANES;
  const leftFree = free & ((1 << half) - 1);
  let left = i32x4.splat(0);
  if (leftFree) {
    goLeft(beliefs, upper, child, half);
    left = scNode(child, half, leftFree);
    goRight(beliefs, upper, child, half, i32x4.shl(left, 32 - half));
  } else {
    passFrozen(beliefs, upper, child, half);
  }
  return joinBits(left, scNode(child, half, free >> half), half);
}

/** One bit of u under a precoder. */
function precodedBit(belief: v128, isFree: u32, masks: usize): v128 {
  const added = inline.always(addedBit(masks));
  if (!isFree) return added;
  const bit = i32x4.shr_u(inline.always(decide(belief)), 31);
  inline.always(remember(v128.xor(bit, added)));
  return bit;
}

/** Any frozen bit may be 1 here, and any free bit may count later, so it visits every leaf. */
function precodedNode(beliefs: usize, size: i32, free: u32, masks: usize): v128 {
  const half = size >> 1;
  const upper = beliefs + half * LANES;
  if (size == 2) {
    const first = inline.always(precodedBit(checkNode(v128.load(beliefs), v128.load(upper)), free & 1, masks));
    const belief = variableNode(flipped(v128.load(beliefs), i32x4.neg(first)), v128.load(upper));
    return joinBits(first, inline.always(precodedBit(belief, free & 2, masks + 8)), 1);
  }
  const child = blockBeliefs + half * LANES;
  goLeft(beliefs, upper, child, half);
  const left = precodedNode(child, half, free, masks);
  goRight(beliefs, upper, child, half, i32x4.shl(left, 32 - half));
  return joinBits(left, precodedNode(child, half, free >> half, masks + 8 * half), half);
}

export function sc(): void {
  clearBits(params.decided);
  clearHistory();
  v128.store(narrowest, splat(MAX_LLR));
  for (let entry = params.steps; entry < params.stepsEnd; entry += STEP_BYTES) {
    const step = changetype<Step>(entry);
    const kind = step.kind;
    const size = step.size;
    const position = step.position;
    const words = params.decided + (position >> 5) * LANES;
    const source = params.group + step.source * LANES;
    const upper = source + size * LANES;
    const target = params.group + step.target * LANES;
    if (kind == STEP_LEFT) {
      goLeft(source, upper, target, size);
    } else if (kind == STEP_RIGHT && step.left == CERTAIN_OPERAND) {
      passFrozen(source, upper, target, size);
    } else if (kind == STEP_RIGHT) {
      for (let w: usize = 0, at: usize = 0; w < size >> 5; w++, at += 32 * LANES)
        goRight(source + at, upper + at, target + at, 32, get(words, w));
    } else if (kind == STEP_UP) {
      combineBits(size, position, params.decided);
    } else if (kind == STEP_RATE_ONE) {
      for (let w: usize = 0; w < size >> 5; w++) set(words, w, signsOf(source + 32 * w * LANES, 32));
    } else {
      const free = load<u32>(params.informationMask + 4 * (position >> 5));
      const masks = params.precoderMasks + 8 * position;
      set(words, 0, params.EVERY_LEAF ? precodedNode(source, 32, free, masks) : scNode(source, 32, free));
    }
  }
  if (params.HAS_MARGIN) set(params.margin, 0, v128.load(narrowest));
}

// Successive cancellation on four frames, one bit at a time. It can record how sure each decision is, or invert one.

/** Goes to the child of `half` leaves that holds `leaf`. */
function descend(intrinsic: usize, levels: usize, half: usize, leaf: usize, decided: usize): void {
  const source = 2 * half == length ? intrinsic : levels + 2 * half * LANES;
  const target = levels + half * LANES;
  if (leaf & half) {
    const first = leaf & ~(2 * half - 1);
    for (let i: usize = 0; i < half; i++)
      set(target, i, variableNode(flipped(get(source, i), bitMask(decided, first + i)), get(source, half + i)));
  } else {
    for (let i: usize = 0; i < half; i++) set(target, i, checkNode(get(source, i), get(source, half + i)));
  }
}

/** Completes the nodes above `leaf` whose halves are below `top`. */
function ascend(leaf: usize, top: usize, decided: usize): void {
  for (let half: usize = 1; half < top; half *= 2) if (leaf & half) combineBits(half, leaf & ~(2 * half - 1), decided);
}

export function bitwiseSc(): void {
  clearBits(params.decided);
  clearHistory();
  if (params.margins != UNUSED) set(params.flip, 0, i32x4.splat(UNUSED));
  const inverted = params.flip == UNUSED ? i32x4.splat(UNUSED) : get(params.flip, 0);
  let least = splat(MAX_LLR);
  let last: usize = 0;
  for (let at = params.leaves; at < params.leavesEnd; at += 4) {
    const leaf = <usize>load<u32>(at);
    const top = at == params.leaves ? length / 2 : (<usize>1) << (31 - clz(leaf ^ last));
    ascend(last, top, params.decided);
    for (let half = top; half > 0; half /= 2) descend(params.intrinsic, params.levels, half, leaf, params.decided);
    let bit = params.IS_PRECODED ? addedBit(params.precoderMasks + 8 * leaf) : i32x4.splat(0);
    if (isSet(params.informationMask, leaf)) {
      const belief = get(params.levels, 1);
      const own = i32x4.shr_u(v128.xor(isOne(belief), i32x4.eq(inverted, i32x4.splat(<i32>leaf))), 31);
      if (params.margins != UNUSED) set(params.margins, leaf, f32x4.abs(toLlr(belief)));
      least = atMost(least, f32x4.abs(roughLlr(belief)));
      if (params.IS_PRECODED) remember(v128.xor(own, bit));
      bit = own;
    }
    inline.always(putBits(params.decided, leaf, bit));
    last = leaf;
  }
  ascend(last, length, params.decided);
  if (params.margin != UNUSED) set(params.margin, 0, least);
}
