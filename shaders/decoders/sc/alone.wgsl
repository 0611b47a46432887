// SC on 16 leaves, by one invocation and without branches.

fn sc8(l: Beliefs8, frozen: u32) -> u32 {
  noteMargin8(l, takesSigns(frozen, 8));
  let within = frozenWithin(frozen, 8);
  let left = scQuad(checkNode(l.low, l.high), within);
  return joinBits(left, scQuad(variableNode(flipped(l.low, left), l.high), within >> 4), 4, frozen, signs8(l));
}

fn sc16(l: Beliefs16, node: u32) -> u32 {
  let frozen = frozenLeaves(node, 16);
  nextLeaf = 16 * node - params.length;
  noteMargin16(l, takesSigns(frozen, 16));
  let within = frozenWithin(frozen, 16);
  let left = sc8(checkNode8(l.low, l.high), within);
  let right = sc8(variableNode8(flipped8(l.low, left), l.high), within >> 8);
  return joinBits(left, right, 8, frozen, signs16(l));
}

fn storeBlockBits(at: u32, bits: u32) { words[at] = bits; }
