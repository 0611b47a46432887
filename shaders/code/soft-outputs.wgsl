// The soft outputs of SCAN and belief propagation, in the order of the bits sent: the extrinsic LLR ln R₀, and the
// posterior LLR ln(L₀·R₀).
// import common/slots

@compute @workgroup_size(WORKGROUP_SIZE)
fn softOutputs(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.slotLength; t += 4 * TEAM) {
    let bits = bitsOfSlots(t);
    let extrinsic = gather(params.extrinsic, bits);
    setFour(params.extrinsicLlr, t, toLlr(extrinsic));
    setFour(params.posteriorLlr, t, toLlr(variableNode(extrinsic, gather(params.beliefs, bits))));
  }
}
