// SC on a node of four leaves, without branches. Each function takes the node's beliefs and a bit for each frozen leaf,
// and returns its decided bits. EVERY_LEAF is set under a precoder, where any frozen bit may be 1.
// import common/precoder

// Under a precoder, the position of the next leaf.
var<private> nextLeaf: u32;

// One bit of u under a precoder, from the lowest of `frozen` and the first of `l`.
fn precodedBit(l: vec4f, frozen: u32) -> u32 {
  let added = addedBit(nextLeaf);
  nextLeaf++;
  if ((frozen & 1) != 0) { return added; }
  let bit = hardBit(l);
  remember(bit ^ added);
  return bit;
}

// Only x and y of `l` count.
fn scPair(l: vec4f, frozen: u32) -> u32 {
  if (EVERY_LEAF) {
    let left = precodedBit(checkNode(l, l.yxzw), frozen);
    return left ^ (3 * precodedBit(variableNode(flipped(l, left), l.yxzw), frozen >> 1));
  }
  let signs = hardBits(l) & 3;
  let first = select((signs ^ (signs >> 1)) & 1, 0, (frozen & 1) != 0);
  let second = select(hardBit(variableNode(l, l.yxzw)), 0, (frozen & 2) != 0);
  return joinBits(first, second, 1, frozen, signs);
}

fn scQuad(l: vec4f, frozen: u32) -> u32 {
  let left = scPair(checkNode(l, l.zwzw), frozen);
  return joinBits(left, scPair(variableNode(flipped(l, left), l.zwzw), frozen >> 2), 2, frozen, hardBits(l));
}
