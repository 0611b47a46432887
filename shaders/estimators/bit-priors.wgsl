// The decoder's probability that each time slot carried a 0: R₀ / (1 + R₀) from its extrinsic ratio, or a fixed confidence in
// its decision. It knows nothing of the slots that fill the last symbol.
// import common/slots

@compute @workgroup_size(WORKGROUP_SIZE)
fn bitPriors(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var first = 4 * member; first < params.size; first += 4 * TEAM) {
    var pZero = vec4f(0.5);
    if (first < params.sent && params.extrinsic == UNUSED) {
      pZero = select(vec4f(DECISION_PRIOR), vec4f(1 - DECISION_PRIOR), areSet(params.decided, bitsOfSlots(first)));
    } else if (first < params.sent) {
      let ratios = toRatio(gather(params.extrinsic, bitsOfSlots(first)));
      pZero = clamp(ratios / (ratios + 1), vec4f(LEAST_PRIOR), vec4f(1 - LEAST_PRIOR));
    }
    setFour(params.bitPriors, first, select(vec4f(0.5), pZero, first + vec4u(0, 1, 2, 3) < vec4u(params.sent)));
  }
}
