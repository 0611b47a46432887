// Reads the schedule of src/decoders/blocks.ts, and does the steps that SC and SCAN share. Steps work on nodes in memory,
// down to blocks of BLOCK_LEAVES, which are decoded in registers. Within those, nodes are numbered as in a heap: the
// root is 1, and the children of i are 2i and 2i + 1.
// The stage needs the tables `steps`, `nodes` and `informationMask`, and the region `decided`.

// Addresses are in quads here.
struct Step {
  kind: u32,
  size: u32,
  source: u32,
  destination: u32,
  left: i32,
  right: i32,
  position: u32,
}

fn operandAddress(field: u32) -> i32 {
  let address = bitcast<i32>(field);
  return select(address >> 2, address, address < 0);
}

fn readStep(at: u32) -> Step {
  return Step(
    select(STEP_END, tables[at + FIELD_KIND], at < params.stepsEnd),
    tables[at + FIELD_SIZE],
    tables[at + FIELD_SOURCE] >> 2,
    tables[at + FIELD_TARGET] >> 2,
    operandAddress(tables[at + FIELD_LEFT]),
    operandAddress(tables[at + FIELD_RIGHT]),
    tables[at + FIELD_POSITION],
  );
}

fn blockNode(step: Step) -> u32 { return (params.length + step.position) / BLOCK_LEAVES; }

// NEUTRAL_OPERAND for a rate-1 node, CERTAIN_OPERAND for a rate-0 one, and otherwise where it keeps its R. Nodes of fewer
// than 32 leaves never count as either.
fn nodeOperand(node: u32) -> i32 { return bitcast<i32>(tables[params.nodes + NODE_FIELDS * node + NODE_OPERAND]); }

// A bit for each frozen leaf of a node of `size`, at most 32. Higher bits mean nothing.
fn frozenLeaves(node: u32, size: u32) -> u32 { return ~maskBits(params.informationMask, node * size - params.length); }

fn decidedAt(step: Step) -> u32 { return wordsAt(params.decided) + (step.position >> 5); }

fn clearDecisions() {
  for (var w = member; w < select(params.wordCount, 0, params.length == BLOCK_LEAVES); w += TEAM) {
    words[wordsAt(params.decided) + w] = 0;
  }
}

// A rate-1 node's bits are the signs of its beliefs.
fn decideRateOne(step: Step) {
  for (var w = member; w < (step.size >> 5); w += TEAM) {
    var word = 0u;
    var i = 8 * w + 8;
    loop {
      i--;
      word = 16 * word + hardBits(quad(step.source + i));
      continuing { break if (i & 7) == 0; }
    }
    words[decidedAt(step) + w] = word;
  }
}

// Adds the right child's bits to the left child's.
fn combineBits(step: Step) {
  let first = decidedAt(step);
  let half = step.size >> 5;
  for (var w = first + member; w < first + half; w += TEAM) { words[w] ^= words[w + half]; }
}

// Whether the lowest `size` leaves of `frozen` are all free.
fn isRateOne(frozen: u32, size: u32) -> bool { return (frozen & (0xffffffffu >> (32 - size))) == 0; }

// A node's bits from its children's, which have `half` each.
fn joinedBits(left: u32, right: u32, half: u32) -> u32 { return (left ^ right) | (right * (1u << half)); }

// The same without a branch for a node that may be of rate 1, and then takes its `signs`, unless EVERY_LEAF is set.
fn joinBits(left: u32, right: u32, half: u32, frozen: u32, signs: u32) -> u32 {
  return select(joinedBits(left, right, half), signs, !EVERY_LEAF & isRateOne(frozen, 2 * half));
}

// The beliefs and bits of a tree node, held in registers. `Beliefs64` is an invocation's share of a node of 64 leaves.
//
// The smallest share is one vec4f, for a node of VECTOR_LEAVES. Alone, that is a node of 4 leaves. In a team it is a
// node of 32, of which lane i has position i, in x; compilers drop the other components. A larger node is two halves,
// so the pairs of positions that the tree joins always lie in one lane. A lane's bits of a node fill at most one word.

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
