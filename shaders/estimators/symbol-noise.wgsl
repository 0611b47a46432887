// The paper's (10) over a whole constellation, at the levels of the last estimate: ẑ² = Σ P(s | y)·|y − h·s|² over the points s,
// for each real dimension.
// import estimators/symbols

@compute @workgroup_size(WORKGROUP_SIZE)
fn symbolNoise(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = member; t < params.symbols; t += TEAM) {
    let slope = slopesAt(vec4f(value(params.noise + t))).x;
    let square = weighSymbol(readSymbol(t, MAX_SAMPLE), bitPriorsOf(params.bitPriors, t), slope).y;
    setValue(params.zSquared + t, square / DIMENSIONS);
  }
}
