// Hands the data symbols to the demapper as if their estimated gains ĥ were known: y·ĥ*/|ĥ| and |ĥ|, in the samples' own units.
// The estimate's variance counts as further noise.
// import common/complex

@compute @workgroup_size(WORKGROUP_SIZE)
fn equalise(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let scale = value(params.fit + FOUND_SCALE);
  let noise = value(params.fit + FOUND_NOISE);
  for (var i = member; i < params.drawnLength; i += TEAM) {
    let place = tables[params.dataPlaces + min(i, params.symbols - 1)];
    let gain = pairAt(params.meanRe, params.meanIm, place);
    setPair(params.samples, params.quadrature, i, scale * against(pairAt(params.frameRe, params.frameIm, place), direction(gain)));
    setValue(params.amplitude + i, scale * length(gain));
    if (params.noise != UNUSED) { setValue(params.noise + i, 0.5 * scale * scale * (noise + value(params.spread + place))); }
  }
}
