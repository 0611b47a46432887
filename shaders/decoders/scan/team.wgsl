// SCAN on 32 leaves, by a team with a lane for each. On entering a node the lanes swap its L. From then on each lane has
// both beliefs of its pair of positions, and the way back up needs no swap. Every lane decodes a node of four whole.

// The R of the right children, 16 values for each of the sizes 16, 8, 4 and 2, in the order of their leaves.
// A node reads its own before the barrier of its swap, and writes them after it.
var<workgroup> rightMessages: array<f32, 64>;

struct Result32 { r: vec4f, bits: u32 }
struct LaneResult { r: vec4f, bit: bool }

// Where the right child's R lies, for a node of `size` whose first leaf is `first`.
fn rightMessageAt(size: u32, first: u32) -> u32 { return 16 * (5 - firstTrailingBit(size)) + first / 2; }

fn scanLanes4(l: vec4f, frozen: u32, first: u32) -> LaneResult {
  let at = rightMessageAt(4, first);
  let last = vec2f(rightMessages[at], rightMessages[at + 1]);
  shareBelief(l);
  let beliefs = sharedQuad();
  var result: QuadResult;
  switch (frozen >> first) & 15 {
    case FROZEN_REPETITION { result = scanQuad(beliefs, FROZEN_REPETITION, last); }
    case FROZEN_SINGLE_PARITY { result = scanQuad(beliefs, FROZEN_SINGLE_PARITY, last); }
    default { result = scanQuad(beliefs, frozen >> first, last); }
  }
  if (member < 2) { rightMessages[at + member] = select(result.rightPair.x, result.rightPair.y, member == 1); }
  return LaneResult(ownComponent(result.r), ((result.bits >> (member & 3)) & 1) != 0);
}

// for n above 4 up to 32
fn scanLanes{n}(l: vec4f, frozen: u32, first: u32) -> LaneResult {
  let own = member & ({n/2} - 1);
  let at = rightMessageAt({n}, first) + own;
  let last = vec4f(rightMessages[at]);
  shareBelief(l);
  let b = sharedBelief(own + {n/2});
  var t = sharedBelief(own);
  var child = checkNode(t, withLast(b, last));
  var left: LaneResult;
  var right: LaneResult;
  for (var side = 0u; ; side++) {
    let childFirst = first + side * {n/2};
    if (!EVERY_LEAF && isRateOne(frozen >> childFirst, {n/2})) {
      right = LaneResult(NEUTRAL, hardBit(child) != 0);
    } else if (isRateOne(~frozen >> childFirst, {n/2})) {
      right = LaneResult(CERTAIN, false);
    } else {
      right = scanLanes{n/2}(child, frozen, childFirst);
    }
    if (side == 1) { break; }
    left = right;
    t = checkNode(t, left.r);
    child = variableNode(t, b);
  }
  if (member == own) { rightMessages[at] = right.r.x; }
  if ((member & {n/2}) != 0) { return LaneResult(variableNode(t, right.r), right.bit); }
  return LaneResult(checkNode(left.r, variableNode(b, right.r)), left.bit != right.bit);
}
// end for

fn scan32(l: vec4f, node: u32) -> Result32 {
  let at = innerKeptAt(node);
  var last = array(NEUTRAL, NEUTRAL);
  if (!IS_FIRST) { last = keptPair32(at); }
  rightMessages[member] = last[0].x;
  rightMessages[member + 32] = last[1].x;
  workgroupBarrier();
  let result = scanLanes32(l, frozenLeaves(node, 32), 0);
  workgroupBarrier();
  keepPair32(at, vec4f(rightMessages[member]), vec4f(rightMessages[member + 32]));
  return Result32(result.r, u32(result.bit));
}
