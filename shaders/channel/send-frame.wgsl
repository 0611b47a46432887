// A frame's samples y = h·s + n, pilots included. A data symbol's sample has been drawn without the phase of its gain h, and
// is turned by that. A pilot gets noise of its own, at the level of its neighbour.
// import common/complex

@compute @workgroup_size(WORKGROUP_SIZE)
fn sendFrame(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var i = member; i < params.symbols; i += TEAM) {
    let place = tables[params.dataPlaces + i];
    let sample = times(pairAt(params.samples, params.quadrature, i), direction(pairAt(params.gainRe, params.gainIm, place)));
    setPair(params.frameRe, params.frameIm, place, sample);
  }
  for (var i = member; params.pilotPlaces + i < params.pilotPlacesEnd; i += TEAM) {
    let place = tables[params.pilotPlaces + i];
    var level = params.steadyLevel;
    if (params.trueNoise != UNUSED) { level = value(params.trueNoise + tables[params.pilotNeighbours + i]); }
    let signal = times(tablePair(params.pilotValues, i), pairAt(params.gainRe, params.gainIm, place));
    setPair(params.frameRe, params.frameIm, place, signal + sqrt(level) * gaussians(draw(i, PILOT_STREAM)).xy);
  }
}
