// Beliefs from samples of ±1: the LLR is 2y / σ², or on the BSC y·ln((1 − p) / p). Without `levels` all share one scale.
// import common/beliefs

@compute @workgroup_size(WORKGROUP_SIZE)
fn demap(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = 4 * member; t < params.slotLength; t += 4 * TEAM) {
    var scale = vec4f(select(params.llrScale, params.fixedScale, params.fixedScale != 0));
    if (params.levels != UNUSED) { scale = llrScaleAt(four(params.levels, t)); }
    setBeliefs(t, bitsOfSlots(t), four(params.samples, t) * scale);
  }
}
