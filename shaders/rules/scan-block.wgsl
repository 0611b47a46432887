// SCAN on a subtree of 32 leaves, in registers and without branches. Each function takes the node's L and a bit for
// each frozen leaf, and returns the node's R and its decided bits. Only what right children said in the last
// iteration comes from memory: 16 quads a block. It is scan.wgsl's descent and ascent, unrolled.

struct Node4 { r: vec4f, keptPair: vec2f, bits: u32 }
struct Node8 { r: mat2x4f, bits: u32 }
struct Node16 { r: mat4x4f, bits: u32 }

// Whether the block has kept messages, which it has not in the first iteration.
var<private> hasKept: bool;
// A team fetches a block's 32 quads together: its 16 kept ones, then 8 of L and 8 of R.
var<private> keptAt: u32;
const FIRST_L = 16u;
const FIRST_R = 24u;

fn fetched4(first: u32, at: u32) -> mat4x4f {
  return mat4x4f(fetched(first, at), fetched(first + 1, at + 1), fetched(first + 2, at + 2), fetched(first + 3, at + 3));
}

fn setFetched4(first: u32, at: u32, x: mat4x4f) {
  setFetched(first, at, x[0]);
  setFetched(first + 1, at + 1, x[1]);
  setFetched(first + 2, at + 2, x[2]);
  setFetched(first + 3, at + 3, x[3]);
}

// `frozen` covers the leaves that the message is about: where all are free it is neutral, and is never stored.
fn kept(at: u32, frozen: u32) -> vec4f {
  var r = NEUTRAL;
  if (hasKept & (frozen != 0)) { r = fetched(at - keptAt, at); }
  return r;
}

fn keep(at: u32, frozen: u32, r: vec4f) {
  if (frozen != 0) { setFetched(at - keptAt, at, r); }
}

// With EVERY_LEAF a node without frozen bits, too, takes its bits from its children.
fn joinScan(left: u32, right: u32, half: u32, frozen: u32, signs: u32) -> u32 {
  return joinBits(left, right, half, frozen | u32(EVERY_LEAF), signs);
}

// A pair's leaves send constants, so its R needs no arithmetic. Only x and y of each vector count.
fn scanPair(l: vec4f, frozen: u32) -> Node4 {
  let firstFrozen = (frozen & 1) != 0;
  let secondFrozen = (frozen & 2) != 0;
  let ifSecondFree = select(NEUTRAL, l.yxzw, firstFrozen);
  let ifSecondFrozen = vec4f(select(NEUTRAL.x, CERTAIN.x, firstFrozen), CERTAIN.yzw);
  var signs = hardBits(select(l, variableNode(l, l.yxzw), firstFrozen & !secondFrozen));
  if (EVERY_LEAF) { signs = select(signs, 3 * ((signs >> 1) & 1), (frozen & 3) == 0 && l.x * sign(l.y) == 0); }
  let decided = select(3u, select(1u, 0u, firstFrozen), secondFrozen);
  return Node4(select(ifSecondFree, ifSecondFrozen, secondFrozen), vec2f(), signs & decided);
}

fn scan4(l: vec4f, frozen: u32, keptPair: vec2f) -> Node4 {
  let b = l.zwzw;
  let left = scanPair(checkNode(l, variableNode(b, keptPair.xyxy)), frozen);
  let t = checkNode(l, left.r);
  let right = scanPair(variableNode(t, b), frozen >> 2);
  let r = vec4f(checkNode(left.r, variableNode(b, right.r)).xy, variableNode(t, right.r).xy);
  return Node4(r, right.r.xy, joinScan(left.bits, right.bits, 2, frozen, hardBits(l)));
}

fn scan8(l: mat2x4f, frozen: u32, at: u32) -> Node8 {
  let pairs = kept(at, frozen & 0xcc);
  let left = scan4(checkNode(l[0], variableNode(l[1], kept(at + 1, frozen & 0xf0))), frozen, pairs.xy);
  let t = checkNode(l[0], left.r);
  let right = scan4(variableNode(t, l[1]), frozen >> 4, pairs.zw);
  keep(at, frozen & 0xcc, vec4f(left.keptPair, right.keptPair));
  keep(at + 1, frozen & 0xf0, right.r);
  let r = mat2x4f(checkNode(left.r, variableNode(l[1], right.r)), variableNode(t, right.r));
  return Node8(r, joinScan(left.bits, right.bits, 4, frozen, hardBits8(l)));
}

fn scan16(l: mat4x4f, frozen: u32, at: u32) -> Node16 {
  let a = mat2x4f(l[0], l[1]);
  let b = mat2x4f(l[2], l[3]);
  let rightFrozen = frozen & 0xff00;
  let left = scan8(checkNode8(a, variableNode8(b, mat2x4f(kept(at, rightFrozen), kept(at + 1, rightFrozen)))), frozen, at + 2);
  let t = checkNode8(a, left.r);
  let right = scan8(variableNode8(t, b), frozen >> 8, at + 4);
  keep(at, rightFrozen, right.r[0]);
  keep(at + 1, rightFrozen, right.r[1]);
  let upper = checkNode8(left.r, variableNode8(b, right.r));
  let lower = variableNode8(t, right.r);
  return Node16(mat4x4f(upper[0], upper[1], lower[0], lower[1]), joinScan(left.bits, right.bits, 8, frozen, hardBits16(l)));
}

fn scan32(step: Step) {
  let frozen = frozenLeaves(step.position);
  let at = keptAt;
  let rightFrozen = frozen >> 16;
  let a = fetched4(FIRST_L, step.source);
  let b = fetched4(FIRST_L + 4, step.source + 4);
  var lastRight = mat4x4f(NEUTRAL, NEUTRAL, NEUTRAL, NEUTRAL);
  if (hasKept & (rightFrozen != 0)) { lastRight = fetched4(0, at); }
  var l = checkNode16(a, variableNode16(b, lastRight));
  var left: Node16;
  var right: Node16;
  var t: mat4x4f;
  // One copy of the code serves both children, which halves the time to compile. On lower levels that costs speed.
  for (var side = 0u; ; side++) {
    right = scan16(l, frozen >> (16 * side), at + 4 + 6 * side);
    if (side == 1) { break; }
    left = right;
    t = checkNode16(a, left.r);
    l = variableNode16(t, b);
  }
  if (rightFrozen != 0) { setFetched4(0, at, right.r); }
  setFetched4(FIRST_R, step.destination, checkNode16(left.r, variableNode16(b, right.r)));
  setFetched4(FIRST_R + 4, step.destination + 4, variableNode16(t, right.r));
  let signs = hardBits16(a) | (hardBits16(b) << 16);
  words[wordsAt(params.decided) + (step.position >> 5)] = joinScan(left.bits, right.bits, 16, frozen, signs);
}

fn scanBlock(step: Step) {
  hasKept = step.left != NEUTRAL_OPERAND;
  keptAt = u32(step.right);
  let own = select(select(keptAt, step.source - FIRST_L, member >= FIRST_L), step.destination - FIRST_R, member >= FIRST_R) + member;
  fetchTogether(own);
  if (member == 0) { scan32(step); }
  storeTogether(own, member < FIRST_L || member >= FIRST_R);
}
