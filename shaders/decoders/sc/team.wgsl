// SC on 32 leaves, by a team with a lane for each. On entering a node the lanes swap its beliefs, and each returns the
// bit at its own position. Every lane decodes a node of four whole.

fn scLanes4(l: vec4f, frozen: u32) -> u32 {
  shareBelief(l);
  let beliefs = sharedQuad();
  var bits: u32;
  switch frozen & 15 {
    case FROZEN_REPETITION { bits = scQuad(beliefs, FROZEN_REPETITION); }
    case FROZEN_SINGLE_PARITY { bits = scQuad(beliefs, FROZEN_SINGLE_PARITY); }
    default { bits = scQuad(beliefs, frozen); }
  }
  return (bits >> (member & 3)) & 1;
}

// for n above 4 up to 32
fn scLanes{n}(l: vec4f, frozen: u32) -> u32 {
  shareBelief(l);
  let a = sharedBelief(member & ({n/2} - 1));
  let b = sharedBelief((member & ({n/2} - 1)) + {n/2});
  var child = checkNode(a, b);
  var left: u32;
  var right: u32;
  for (var side = 0u; ; side++) {
    let childFrozen = frozen >> (side * {n/2});
    if (EVERY_LEAF || !(isRateOne(childFrozen, {n/2}) || isRateOne(~childFrozen, {n/2}))) {
      right = scLanes{n/2}(child, childFrozen);
    } else {
      right = hardBit(child) & ~childFrozen;
      noteMargin(child.xxxx, (childFrozen & 1) == 0);
    }
    if (side == 1) { break; }
    left = right;
    child = variableNode(flipped(a, left), b);
  }
  return select(left ^ right, right, (member & {n/2}) != 0);
}
// end for

fn sc32(l: vec4f, node: u32) -> u32 {
  nextLeaf = 32 * node - params.length;
  return scLanes32(l, frozenLeaves(node, 32));
}
