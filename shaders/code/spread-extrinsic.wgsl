// Takes the decoder's beliefs back through rate matching. What the rest of the frame says of a bit sent is its code
// bit's R₀, joined with that bit's other copies.
// import code/turns

@compute @workgroup_size(WORKGROUP_SIZE)
fn spreadExtrinsic(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let span = params.blocks * params.length;
  for (var i = 4 * member; i < span; i += 4 * TEAM) {
    // A pass each way gives every copy the others, without taking its own out of a saturated sum.
    var earlier = four(params.extrinsic, i);
    var at = i;
    for (; at + span < params.turns * span; at += span) {
      setFour(params.extrinsicSlots, at, earlier);
      earlier = variableNode(earlier, heard(at));
    }
    setFour(params.extrinsicSlots, at, flipped(earlier, maskBits(params.flips, at)));
    var later = NEUTRAL;
    while (at > i) {
      later = variableNode(later, heard(at));
      at -= span;
      setFour(params.extrinsicSlots, at, flipped(variableNode(four(params.extrinsicSlots, at), later), maskBits(params.flips, at)));
    }
  }
  for (var at = params.turns * span + 4 * member; at < 32 * (params.flipsEnd - params.flips); at += 4 * TEAM) {
    setFour(params.extrinsicSlots, at, flipped(CERTAIN, maskBits(params.flips, at)));
  }
}
