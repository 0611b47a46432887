// The paper's (10) over a whole constellation, at the levels of the last estimate: ẑ² for each real dimension.
// import estimators/symbols

@compute @workgroup_size(WORKGROUP_SIZE)
fn symbolNoise(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = member; t < params.symbols; t += TEAM) {
    let slope = slopesAt(vec4f(value(params.noise + t))).x;
    let square = weighSymbol(readSymbol(t, MAX_SAMPLE), hintsOf(params.hints, t), slope).y;
    setValue(params.zSquared + t, square / DIMENSIONS);
  }
}
