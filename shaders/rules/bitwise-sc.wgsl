// Successive cancellation, one bit at a time. It can record how sure each decision is, or invert one.
// import common/bits
// import common/precoder

// The decided bits from a position on, to the end of its word.
fn bitsFrom(position: u32) -> u32 { return words[wordsAt(params.decided) + (position >> 5)] >> (position & 31); }

// The beliefs of the child of `half` leaves that holds `leaf`, from its `i`th on.
fn childBeliefs(a: vec4f, b: vec4f, half: u32, leaf: u32, i: u32) -> vec4f {
  return select(checkNode(a, b), variableNode(flipped(a, bitsFrom((leaf & ~(2 * half - 1)) + i)), b), (leaf & half) != 0);
}

// Completes the nodes above `leaf` whose halves are below `top`.
fn ascend(leaf: u32, top: u32) {
  for (var halves = leaf & (top - 1); halves != 0; halves &= halves - 1) {
    let half = halves & (0 - halves);
    let position = leaf & ~(2 * half - 1);
    let first = wordsAt(params.decided) + (position >> 5);
    if (half < 32) { words[first] ^= (words[first] >> half) & (((1u << half) - 1) << (position & 31)); }
    for (var w = first; w < first + (half >> 5); w++) { words[w] ^= words[w + (half >> 5)]; }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn bitwiseSc(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var w = 0u; w < params.wordCount; w++) { words[wordsAt(params.decided) + w] = 0; }
  var inverted = UNUSED;
  if (params.margins != UNUSED) { words[wordsAt(params.flip)] = UNUSED; }
  if (params.flip != UNUSED) { inverted = words[wordsAt(params.flip)]; }
  var last = 0u;
  for (var at = params.leaves; at < params.leavesEnd; at++) {
    let leaf = tables[at];
    let top = select(1u << (firstLeadingBit(leaf ^ last) & 31), params.length >> 1, at == params.leaves);
    ascend(last, top);
    for (var half = top; half >= 4; half >>= 1) {
      let source = select(params.levels + 2 * half, params.intrinsic, 2 * half == params.length);
      for (var i = 0u; i < half; i += 4) {
        setFour(params.levels, half + i, childBeliefs(four(source, i), four(source, half + i), half, leaf, i));
      }
    }
    let node = four(params.levels, 4);
    let pair = childBeliefs(node, node.zwzw, 2, leaf, 0);
    let belief = childBeliefs(pair, pair.yyyy, 1, leaf, 0);
    var bit = 0u;
    if (IS_PRECODED) { bit = addedBit(leaf); }
    if (((tables[params.informationMask + (leaf >> 5)] >> (leaf & 31)) & 1) != 0) {
      let own = (hardBits(belief) & 1) ^ u32(leaf == inverted);
      if (params.margins != UNUSED) { setValue(params.margins + leaf, abs(toLlr(belief).x)); }
      if (IS_PRECODED) { remember(own ^ bit); }
      bit = own;
    }
    words[wordsAt(params.decided) + (leaf >> 5)] |= bit << (leaf & 31);
    last = leaf;
  }
  ascend(last, params.length);
}
