// The beliefs and bits of a tree node, held in registers. `Beliefs64` is an invocation's share of a node of 64 leaves.
//
// The smallest share is one vec4f, for a node of VECTOR_LEAVES. Alone, that is a node of 4 leaves. In a team it is a
// node of 32, of which lane i has position i, in x; compilers drop the other components. A larger node is two halves,
// so the pairs of positions that the tree joins always lie in one lane. A lane's bits of a node fill at most one word.
// import common/bits

alias Beliefs{VECTOR_LEAVES} = vec4f;

fn checkNode{VECTOR_LEAVES}(a: vec4f, b: vec4f) -> vec4f { return checkNode(a, b); }
fn variableNode{VECTOR_LEAVES}(a: vec4f, b: vec4f) -> vec4f { return variableNode(a, b); }
fn flipped{VECTOR_LEAVES}(a: vec4f, bits: u32) -> vec4f { return flipped(a, bits); }
fn filled{VECTOR_LEAVES}(a: vec4f) -> vec4f { return a; }
fn signs{VECTOR_LEAVES}(a: vec4f) -> u32 { return select(hardBits(a), hardBit(a), TEAM > 1); }

// `at` counts quads.
fn load{VECTOR_LEAVES}(at: u32) -> vec4f {
  if (TEAM > 1) { return vec4f(value(4 * at + member)); }
  return quad(at);
}

fn store{VECTOR_LEAVES}(at: u32, a: vec4f) {
  if (TEAM > 1) { setValue(4 * at + member, a.x); } else { setQuad(at, a); }
}

// for n above VECTOR_LEAVES up to BLOCK_LEAVES
struct Beliefs{n} { low: Beliefs{n/2}, high: Beliefs{n/2} }

fn checkNode{n}(a: Beliefs{n}, b: Beliefs{n}) -> Beliefs{n} {
  return Beliefs{n}(checkNode{n/2}(a.low, b.low), checkNode{n/2}(a.high, b.high));
}

fn variableNode{n}(a: Beliefs{n}, b: Beliefs{n}) -> Beliefs{n} {
  return Beliefs{n}(variableNode{n/2}(a.low, b.low), variableNode{n/2}(a.high, b.high));
}

fn flipped{n}(a: Beliefs{n}, bits: u32) -> Beliefs{n} {
  return Beliefs{n}(flipped{n/2}(a.low, bits), flipped{n/2}(a.high, bits >> ({n/2} / TEAM)));
}

fn filled{n}(a: vec4f) -> Beliefs{n} { return Beliefs{n}(filled{n/2}(a), filled{n/2}(a)); }
fn signs{n}(a: Beliefs{n}) -> u32 { return signs{n/2}(a.low) | (signs{n/2}(a.high) * (1u << ({n/2} / TEAM))); }
fn load{n}(at: u32) -> Beliefs{n} { return Beliefs{n}(load{n/2}(at), load{n/2}(at + {n/2} / 4)); }

fn store{n}(at: u32, a: Beliefs{n}) {
  store{n/2}(at, a.low);
  store{n/2}(at + {n/2} / 4, a.high);
}
// end for
