// Linear interpolation: each symbol's gain lies on the line between the observations of the pilots on either side. Beyond the
// outer pilots it is held.
// import common/complex

@compute @workgroup_size(WORKGROUP_SIZE)
fn joinPilots(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  var at = params.pilotPlaces;
  for (var t = 0u; t < params.frameLength; t++) {
    at += u32(at + 1 < params.pilotPlacesEnd && tables[at + 1] <= t);
    let before = tables[at];
    let after = tables[min(at + 1, params.pilotPlacesEnd - 1)];
    let share = clamp((f32(t) - f32(before)) / f32(max(after - before, 1)), 0, f32(after > before));
    let mean = (1 - share) * pairAt(params.seenRe, params.seenIm, before) + share * pairAt(params.seenRe, params.seenIm, after);
    setPair(params.meanRe, params.meanIm, t, mean);
    setValue(params.spread + t, (1 - share) * (1 - share) * value(params.doubt + before) + share * share * value(params.doubt + after));
  }
}
