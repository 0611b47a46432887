// One iteration of flooding belief propagation (BP; Arıkan, 2008) on four frames: SCAN's two updates, (7) and (8) of
// arXiv:1911.08763, the first level by level from x to u, and the second back to x.
// Each inner level has one row of `messages`. Its L replaces its R on the way to u, and its R that L on the way back.

function sweepDown(from: usize, to: usize, half: usize, isFirst: bool): void {
  for (let i: usize = 0; i < length; i = (i + half + 1) & ~half) {
    const a = get(from, i);
    const b = get(from, i + half);
    if (isFirst) {
      set(to, i, checkNode(a, b));
      set(to, i + half, b);
    } else {
      const left = get(to, i);
      set(to, i, checkNode(a, variableNode(b, get(to, i + half))));
      set(to, i + half, variableNode(checkNode(a, left), b));
    }
  }
}

function sweepUp(beliefs: usize, from: usize, to: usize, half: usize): void {
  for (let i: usize = 0; i < length; i = (i + half + 1) & ~half) {
    const left = get(from, i);
    const right = get(from, i + half);
    const a = get(beliefs, i);
    set(to, i, checkNode(left, variableNode(get(beliefs, i + half), right)));
    set(to, i + half, variableNode(checkNode(a, left), right));
  }
}

/** Decides u, and turns the L of each pair into its R. The leaves send constants, which shortens (7) and (8). */
function turnAtLeaves(pairs: usize, u: usize, informationMask: usize): void {
  for (let w: usize = 0; w < wordCount; w++) {
    const free = load<u32>(informationMask + 4 * w);
    let bits = i32x4.splat(0);
    for (let bit = 30; bit >= 0; bit -= 2) {
      const i = 32 * w + <usize>bit;
      const a = get(pairs, i);
      const b = get(pairs, i + 1);
      const isFirstFree = (free >> bit) & 1;
      const isSecondFree = (free >> bit) & 2;
      bits = withBit(bits, isOne(isFirstFree ? b : variableNode(a, b)));
      bits = withBit(bits, isOne(isSecondFree ? checkNode(a, b) : a));
      set(pairs, i, isFirstFree ? neutral() : isSecondFree ? b : certain());
      set(pairs, i + 1, !isSecondFree ? certain() : isFirstFree ? neutral() : a);
    }
    set(u, w, v128.and(bits, i32x4.splat(free)));
  }
}

export function bp(): void {
  const rowBytes = length * LANES;
  let row = params.messages;
  sweepDown(params.intrinsic, row, length / 2, params.isFirst);
  for (let half = length / 4; half > 1; half /= 2, row += rowBytes)
    sweepDown(row, row + rowBytes, half, params.isFirst);
  turnAtLeaves(row, params.decided, params.informationMask);
  transform(params.decided, params.decided);
  for (let half: usize = 2; row > params.messages; half *= 2, row -= rowBytes)
    sweepUp(row - rowBytes, row, row - rowBytes, half);
  sweepUp(params.intrinsic, row, params.extrinsic, length / 2);
}
