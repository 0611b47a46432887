// One iteration of soft cancellation (SCAN; Fayyaz and Barry, 2014) on four frames, as in (7) and (8) of arXiv:1911.08763.
// A node with the beliefs L = (a, b) sends its children
//
//     left:  f(a, g(b, R right))          right:  g(t, b),  where t = f(a, R left)
//
// and answers R = (f(R left, g(b, R right)), g(t, R right)); f is the check node and g the variable node. It follows the
// schedule of src/decoders/blocks.ts. Division sets the pace, so t waits in the place of the R that it becomes.

function operand(group: usize, address: i32, at: usize): v128 {
  if (address >= 0) return v128.load(group + <usize>address * LANES + at);
  return address == NEUTRAL_OPERAND ? neutral() : certain();
}

// In the next three, `a` and `target` are addresses, and `span` is the bytes of half a node. The operands that good
// codes have get loops of their own, and the last loop takes any.

function goLeft(group: usize, a: usize, span: usize, target: usize, right: i32): void {
  const b = a + span;
  let at: usize = 0;
  if (right == NEUTRAL_OPERAND) {
    do v128.store(target + at, checkNode(v128.load(a + at), v128.load(b + at)));
    while ((at += LANES) < span);
  } else if (right >= 0) {
    const r = group + <usize>right * LANES;
    do v128.store(target + at, checkNode(v128.load(a + at), variableNode(v128.load(b + at), v128.load(r + at))));
    while ((at += LANES) < span);
  } else {
    do v128.store(target + at, checkNode(v128.load(a + at), variableNode(v128.load(b + at), certain())));
    while ((at += LANES) < span);
  }
}

function goRight(group: usize, a: usize, span: usize, target: usize, left: i32, tAt: usize): void {
  const b = a + span;
  let at: usize = 0;
  if (left == CERTAIN_OPERAND) {
    do v128.store(target + at, variableNode(v128.load(a + at), v128.load(b + at)));
    while ((at += LANES) < span);
  } else {
    do {
      const t = checkNode(v128.load(a + at), operand(group, left, at));
      v128.store(target + at, variableNode(t, v128.load(b + at)));
      v128.store(tAt + at, t);
    } while ((at += LANES) < span);
  }
}

function goUp(group: usize, a: usize, span: usize, target: usize, left: i32, right: i32): void {
  const b = a + span;
  const second = target + span;
  const l = group + <usize>left * LANES;
  const r = group + <usize>right * LANES;
  let at: usize = 0;
  if (left >= 0 && right >= 0) {
    do {
      const fromRight = v128.load(r + at);
      const first = checkNode(v128.load(l + at), variableNode(v128.load(b + at), fromRight));
      v128.store(second + at, variableNode(v128.load(second + at), fromRight));
      v128.store(target + at, first);
    } while ((at += LANES) < span);
  } else if (left >= 0 && right == NEUTRAL_OPERAND) {
    do v128.store(target + at, checkNode(v128.load(l + at), v128.load(b + at)));
    while ((at += LANES) < span);
  } else if (left == CERTAIN_OPERAND) {
    do {
      const fromRight = operand(group, right, at);
      const first = variableNode(v128.load(b + at), fromRight);
      v128.store(second + at, variableNode(v128.load(a + at), fromRight));
      v128.store(target + at, first);
    } while ((at += LANES) < span);
  } else {
    do {
      const fromLeft = operand(group, left, at);
      const fromRight = operand(group, right, at);
      v128.store(target + at, checkNode(fromLeft, variableNode(v128.load(b + at), fromRight)));
      v128.store(second + at, variableNode(checkNode(v128.load(a + at), fromLeft), fromRight));
    } while ((at += LANES) < span);
  }
}

/** Four leaves of which only the last is free. Like the next, it stores their R and returns their bits. */
function repetition(l: usize, r: usize): v128 {
  const a = get(l, 0);
  const b = get(l, 1);
  const c = get(l, 2);
  const d = get(l, 3);
  const even = variableNode(a, c);
  const odd = variableNode(b, d);
  set(r, 0, variableNode(c, odd));
  set(r, 1, variableNode(d, even));
  set(r, 2, variableNode(a, odd));
  set(r, 3, variableNode(b, even));
  return i32x4.shr_u(isOne(variableNode(even, odd)), 28);
}

/** Four leaves of which only the first is frozen. */
function singleParityCheck(l: usize, r: usize): v128 {
  const a = get(l, 0);
  const b = get(l, 1);
  const c = get(l, 2);
  const d = get(l, 3);
  const even = checkNode(a, c);
  const odd = checkNode(b, d);
  const third = checkNode(a, odd);
  const fourth = checkNode(b, even);
  const right = withBit(i32x4.neg(isOne(variableNode(fourth, d))), isOne(variableNode(third, c)));
  set(r, 0, checkNode(odd, c));
  set(r, 1, checkNode(even, d));
  set(r, 2, third);
  set(r, 3, fourth);
  return v128.or(v128.xor(i32x4.shr_u(isOne(variableNode(even, odd)), 30), right), i32x4.shl(right, 2));
}

function decideRateOne(beliefs: usize, size: usize, position: usize, words: usize): void {
  const chunk = min<usize>(size, 32);
  for (let start: usize = 0; start < size; start += chunk) {
    let bits = i32x4.splat(0);
    for (let i = start + chunk; i-- > start;) bits = withBit(bits, isOne(get(beliefs, i)));
    inline.always(putBits(words, position + start, bits));
  }
}

/** Rounds the kept messages to 16 bits, as the GPU stores them. That gains a CPU nothing but the GPU's results. */
function shorten(kept: usize, count: usize): void {
  const half = i32x4.splat(1 << (SHORT_DROPPED - 1));
  const mask = i32x4.splat(-1 << SHORT_DROPPED);
  for (let i: usize = 0; i < count; i++) set(kept, i, v128.and(i32x4.add(get(kept, i), half), mask));
}

export function scan(): void {
  if (params.IS_SHORT && !params.IS_FIRST) shorten(params.kept, params.keptValues);
  clearBits(params.decided);
  for (let entry = params.steps; entry < params.stepsEnd; entry += STEP_BYTES) {
    const step = changetype<Step>(entry);
    const kind = step.kind;
    const span = step.size * LANES;
    const source = params.group + step.source * LANES;
    const target = params.group + step.target * LANES;
    const position = step.position;
    if (kind == STEP_LEFT) {
      goLeft(params.group, source, span, target, step.right);
    } else if (kind == STEP_RIGHT) {
      goRight(params.group, source, span, target, step.left, params.group + step.right * LANES);
    } else if (kind == STEP_UP) {
      goUp(params.group, source, span, target, step.left, step.right);
      combineBits(step.size, position, params.decided);
    } else if (kind == STEP_RATE_ONE) {
      decideRateOne(source, step.size, position, params.decided);
    } else {
      const bits = kind == STEP_REPETITION ? repetition(source, target) : singleParityCheck(source, target);
      inline.always(putBits(params.decided, position, bits));
    }
  }
}
