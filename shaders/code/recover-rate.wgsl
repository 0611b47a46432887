// Rate recovery, the reverse of 3GPP TS 38.212, 5.4.1. Gives L₀ from the beliefs about the bits sent: a repeated bit's
// copies add up, a punctured bit is unknown, and a shortened one is known.
// import code/turns

@compute @workgroup_size(WORKGROUP_SIZE)
fn recoverRate(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let span = params.blocks * params.length;
  for (var i = 4 * member; i < span; i += 4 * TEAM) {
    var belief = heard(i);
    for (var at = i + span; at < params.turns * span; at += span) { belief = variableNode(belief, heard(at)); }
    setFour(params.intrinsic, i, select(belief, CERTAIN, lowFour(maskBits(params.known, i))));
  }
}
