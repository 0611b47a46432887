// The messages that SCAN's blocks keep from one iteration to the next: the R of each right child. They are all that a
// block stores. With IS_SHORT each has 16 bits, and two vectors share their words. `at` counts the words of `blockKept`.

// Rounds to the nearest; see SHORT_OFFSET in arithmetic/exact.wgsl.
fn shortened(r: vec4f) -> vec4u {
  return (bitcast<vec4u>(r) + ((1u << (SHORT_DROPPED - 1)) - SHORT_OFFSET)) >> vec4u(SHORT_DROPPED);
}

fn widened(short: vec4u) -> vec4f { return bitcast<vec4f>(short * (1u << SHORT_DROPPED) + SHORT_OFFSET); }

// A message that was stored in full, as the next iteration gets it.
fn asKept(r: vec4f) -> vec4f {
  if (!IS_SHORT) { return r; }
  const BELOW = (1u << SHORT_DROPPED) - 1;
  return bitcast<vec4f>((bitcast<vec4u>(r) + (BELOW + 1) / 2) & vec4u(~BELOW));
}

// g(b, R) for the R of the last iteration. The paper starts every R at 1, so the first has nothing to load or add.
fn withLast(b: vec4f, last: vec4f) -> vec4f {
  if (IS_FIRST) { return b; }
  return variableNode(b, last);
}

fn keptWords(values: u32) -> u32 { return select(values, values / 2, IS_SHORT); }

// Where the smallest nodes of the table keep the messages within them.
fn innerKeptAt(node: u32) -> u32 { return tables[params.nodes + NODE_FIELDS * node + NODE_INNER]; }

fn keptVector(at: u32) -> vec4u {
  let w = wordsAt(params.blockKept) + at;
  if (TEAM > 1) { return vec4u(words[w + member]); }
  return vec4u(words[w], words[w + 1], words[w + 2], words[w + 3]);
}

fn keepVector(at: u32, vector: vec4u) {
  let w = wordsAt(params.blockKept) + at;
  words[w + member] = vector.x;
  if (TEAM > 1) { return; }
  words[w + 1] = vector.y;
  words[w + 2] = vector.z;
  words[w + 3] = vector.w;
}

fn keptPair{VECTOR_LEAVES}(at: u32) -> array<vec4f, 2> {
  let first = keptVector(at);
  if (IS_SHORT) { return array(widened(first & vec4u(0xffff)), widened(first >> vec4u(16))); }
  return array(bitcast<vec4f>(first), bitcast<vec4f>(keptVector(at + VECTOR_LEAVES)));
}

fn keepPair{VECTOR_LEAVES}(at: u32, low: vec4f, high: vec4f) {
  if (IS_SHORT) {
    keepVector(at, shortened(low) + shortened(high) * 0x10000);
  } else {
    keepVector(at, bitcast<vec4u>(low));
    keepVector(at + VECTOR_LEAVES, bitcast<vec4u>(high));
  }
}

// A single vector has no other to share with.
fn kept{VECTOR_LEAVES}(at: u32) -> vec4f { return asKept(bitcast<vec4f>(keptVector(at))); }
fn keep{VECTOR_LEAVES}(at: u32, r: vec4f) { keepVector(at, bitcast<vec4u>(r)); }

// for n above VECTOR_LEAVES up to BLOCK_LEAVES
fn kept{n}(at: u32) -> Beliefs{n} {
  let halves = keptPair{n/2}(at);
  return Beliefs{n}(halves[0], halves[1]);
}

fn keep{n}(at: u32, r: Beliefs{n}) { keepPair{n/2}(at, r.low, r.high); }
fn keptPair{n}(at: u32) -> array<Beliefs{n}, 2> { return array(kept{n}(at), kept{n}(at + keptWords({n}))); }

fn keepPair{n}(at: u32, first: Beliefs{n}, second: Beliefs{n}) {
  keep{n}(at, first);
  keep{n}(at + keptWords({n}), second);
}
// end for
