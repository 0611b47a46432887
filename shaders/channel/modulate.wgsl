// Maps bits to symbols as 3GPP TS 38.211, section 5.1 does, scales them by their channel gains' sizes and adds noise:
// y = |h|·s + σ·z on each axis, with z standard normal.
// import common/noise-words
// import common/slots

// One axis of symbols t…t+3. Zeros fill the last symbol.
fn axisLevels(t: u32, axis: u32) -> vec4f {
  var level = vec4f(0);
  var step = params.unit;
  for (var j = u32(AXIS_BITS); j > 0; j--) {
    let places = ((t + vec4u(0, 1, 2, 3)) * AXIS_BITS + j - 1) * AXES + axis;
    let at = params.bitOfSlot + min(places, vec4u(params.slots - 1));
    let bits = vec4u(tables[at.x], tables[at.y], tables[at.z], tables[at.w]);
    level = select(step - level, level - step, areSet(params.sent, bits) & (places < vec4u(params.slots)));
    step *= 2;
  }
  return level;
}

fn received(t: u32, axis: u32, size: vec4f, deviation: vec4f, random: vec4u) -> vec4f {
  if (IS_TILTED && axis < AXES) {
    let levels = axisLevels(t, axis);
    return size * levels + sign(levels) * four(select(params.outwardNoise, params.outwardQuadrature, axis == 1), t);
  }
  let noise = deviation * gaussians(random);
  if (axis == AXES) { return noise; }
  return size * axisLevels(t, axis) + noise;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn modulate(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var first = RUN * member; first < params.drawnLength; first += RUN * TEAM) {
    var inPhase = startWords(first, NOISE_STREAM);
    var quadrature = startWords(first, QUADRATURE_STREAM);
    for (var t = first; t < min(first + RUN, params.drawnLength); t += 4) {
      var deviation = vec4f(sqrt(params.steadyLevel));
      if (params.trueNoise != UNUSED) { deviation = sqrt(four(params.trueNoise, t)); }
      var size = vec4f(1);
      if (params.amplitude != UNUSED) { size = four(params.amplitude, t); }
      setFour(params.samples, t, received(t, 0, size, deviation, nextWords(&inPhase)));
      setFour(params.quadrature, t, received(t, 1, size, deviation, nextWords(&quadrature)));
    }
  }
}
