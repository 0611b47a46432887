// SCAN on 16 leaves, by one invocation and without branches. They keep 24 messages from one iteration to the next: the
// R of the right half, and for each half those of its right quad and of its two right pairs.

struct Result16 { r: Beliefs16, bits: u32 }
struct Result8 { r: Beliefs8, kept: Beliefs8, bits: u32 }

// A team skips a node of rate 0. So that both give the same numbers, its R is certain here too.
fn unlessFrozen(r: vec4f, frozen: u32, size: u32) -> vec4f { return select(r, CERTAIN, isRateOne(~frozen, size)); }

fn unlessFrozen8(r: Beliefs8, frozen: u32, size: u32) -> Beliefs8 {
  return Beliefs8(unlessFrozen(r.low, frozen, size), unlessFrozen(r.high, frozen, size));
}

fn scan4(l: vec4f, frozen: u32, lastPair: vec2f) -> QuadResult {
  let result = scanQuad(l, frozen, lastPair);
  return QuadResult(unlessFrozen(result.r, frozen, 4), result.rightPair, result.bits);
}

fn scan8(l: Beliefs8, frozen: u32, last: Beliefs8) -> Result8 {
  let left = scan4(checkNode(l.low, withLast(l.high, last.high)), frozen, last.low.xy);
  let t = checkNode(l.low, left.r);
  let right = scan4(variableNode(t, l.high), frozen >> 4, last.low.zw);
  return Result8(
    unlessFrozen8(Beliefs8(checkNode(left.r, variableNode(l.high, right.r)), variableNode(t, right.r)), frozen, 8),
    Beliefs8(vec4f(left.rightPair, right.rightPair), right.r),
    joinBits(left.bits, right.bits, 4, frozen, signs8(l)),
  );
}

fn scan16(l: Beliefs16, node: u32) -> Result16 {
  let frozen = frozenLeaves(node, 16);
  let at = innerKeptAt(node);
  let size = keptWords(8);
  var last: array<Beliefs8, 3>;
  if (!IS_FIRST) { last = array(kept8(at), kept8(at + size), kept8(at + 2 * size)); }
  let b = Beliefs8(withLast(l.high.low, last[0].low), withLast(l.high.high, last[0].high));
  let left = scan8(checkNode8(l.low, b), frozen, last[1]);
  let t = checkNode8(l.low, left.r);
  let right = scan8(variableNode8(t, l.high), frozen >> 8, last[2]);
  keep8(at, right.r);
  keep8(at + size, left.kept);
  keep8(at + 2 * size, right.kept);
  let low = checkNode8(left.r, variableNode8(l.high, right.r));
  let r = Beliefs16(unlessFrozen8(low, frozen, 16), unlessFrozen8(variableNode8(t, right.r), frozen, 16));
  return Result16(r, joinBits(left.bits, right.bits, 8, frozen, signs16(l)));
}

fn storeBlockBits(at: u32, bits: u32) { words[at] = bits; }
