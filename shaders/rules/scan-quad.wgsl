// SCAN on a node of four leaves, without branches. Each function takes the node's L and a bit for each frozen leaf, and
// returns the node's R and its decided bits.

struct QuadResult { r: vec4f, rightPair: vec2f, bits: u32 }

// A pair's leaves send constants, so its R needs no arithmetic. Only x and y of each vector count.
fn scanPair(l: vec4f, frozen: u32) -> QuadResult {
  let firstFrozen = (frozen & 1) != 0;
  let secondFrozen = (frozen & 2) != 0;
  let ifSecondFree = select(NEUTRAL, l.yxzw, firstFrozen);
  let ifSecondFrozen = vec4f(select(NEUTRAL.x, CERTAIN.x, firstFrozen), CERTAIN.yzw);
  var signs = hardBits(select(l, variableNode(l, l.yxzw), firstFrozen & !secondFrozen));
  if (EVERY_LEAF) { signs = select(signs, 3 * ((signs >> 1) & 1), (frozen & 3) == 0 && l.x * sign(l.y) == 0); }
  let decided = select(3u, select(1u, 0u, firstFrozen), secondFrozen);
  return QuadResult(select(ifSecondFree, ifSecondFrozen, secondFrozen), vec2f(), signs & decided);
}

// `lastPair` is the right pair's R of the last iteration.
fn scanQuad(l: vec4f, frozen: u32, lastPair: vec2f) -> QuadResult {
  let b = l.zwzw;
  let left = scanPair(checkNode(l, withLast(b, lastPair.xyxy)), frozen);
  let t = checkNode(l, left.r);
  let right = scanPair(variableNode(t, b), frozen >> 2);
  let r = vec4f(checkNode(left.r, variableNode(b, right.r)).xy, variableNode(t, right.r).xy);
  return QuadResult(r, right.r.xy, joinBits(left.bits, right.bits, 2, frozen, hardBits(l)));
}
