// Each symbol's complex gain: its fading, times e^jφ.
//
// Clarke's fading (1968) is a sum of K sinusoids with Gaussian amplitudes. Sinusoid k has the frequency f_d·cos(π(k + u)/K),
// with u uniform, so the gain is Rayleigh with the autocorrelation J₀(2π·f_d·τ). The phase φ starts anywhere, and each symbol
// adds the frame's carrier offset and a Gaussian step.

fn gainAt(place: u32) -> vec2f { return pairAt(params.gains, place); }
fn setGain(place: u32, gain: vec2f) { setPair(params.gains, place, gain); }

fn blockGain(symbol: u32) -> vec2f { return value(params.blockAmplitude + symbol) * phasor(value(params.blockPhase + symbol)); }

fn addSinusoids(first: u32, start: f32) {
  let count = f32(params.sinusoids);
  let low = gaussians(draw(1 + (first >> 1), CLARKE_STREAM));
  let high = gaussians(draw(2 + (first >> 1), CLARKE_STREAM));
  var re = vec4f(low.xz, high.xz) / sqrt(2 * count);
  var im = vec4f(low.yw, high.yw) / sqrt(2 * count);
  let frequencies = params.doppler * cosineOfTurns((f32(first) + vec4f(0, 1, 2, 3) + start) / (2 * count));
  let cosines = cosineOfTurns(frequencies);
  let sines = cosineOfTurns(frequencies - 0.25);
  for (var t = 0u; t < params.frameLength; t++) {
    setGain(t, gainAt(t) + vec2f(sum(re), sum(im)));
    let next = re * cosines - im * sines;
    im = im * cosines + re * sines;
    re = next;
  }
}

fn turn() {
  let own = turns(draw(0, TURNING_STREAM));
  var phase = own.x;
  var steps: vec4f;
  for (var t = 0u; t < params.frameLength; t++) {
    if ((t & 3) == 0) { steps = 2 * own.y * params.carrierOffset + params.phaseStep * gaussians(draw(1 + (t >> 2), TURNING_STREAM)); }
    setGain(t, times(gainAt(t), phasor(phase)));
    phase += steps.x;
    phase -= round(phase);
    steps = steps.yzwx;
  }
}

@compute fn moveGains() {
  for (var t = 0u; t < params.frameLength; t++) { setGain(t, vec2f(f32(params.sinusoids == 0), 0)); }
  if (params.blockAmplitude != UNUSED) {
    for (var i = 0u; i < params.symbols; i++) { setGain(tables[params.dataPlaces + i], blockGain(i)); }
    for (var i = 0u; params.pilotPlaces + i < params.pilotPlacesEnd; i++) {
      setGain(tables[params.pilotPlaces + i], blockGain(tables[params.pilotNeighbours + i]));
    }
  }
  let start = uniforms(draw(0, CLARKE_STREAM)).x;
  for (var first = 0u; first < params.sinusoids; first += 4) { addSinusoids(first, start); }
  for (var i = 0u; i < select(params.drawnLength, 0, params.amplitude == UNUSED); i++) {
    setValue(params.amplitude + i, length(gainAt(tables[params.dataPlaces + min(i, params.symbols - 1)])));
  }
  if (params.isTurning != 0) { turn(); }
}

// A frame's samples y = h·s + n, pilots included. A data symbol's sample has been drawn without the phase of its gain h, and
// is turned by that. A pilot gets noise of its own, at the level of its neighbour.
@compute @team fn sendFrame() {
  for (var i = member; i < params.symbols; i += TEAM) {
    let place = tables[params.dataPlaces + i];
    let sample = times(vec2f(value(params.samples + i), value(params.quadrature + i)), direction(gainAt(place)));
    setPair(params.frame, place, sample);
  }
  for (var i = member; params.pilotPlaces + i < params.pilotPlacesEnd; i += TEAM) {
    let place = tables[params.pilotPlaces + i];
    var level = params.steadyLevel;
    if (params.trueNoise != UNUSED) { level = value(params.trueNoise + tables[params.pilotNeighbours + i]); }
    let signal = times(tablePair(params.pilotValues, i), gainAt(place));
    setPair(params.frame, place, signal + sqrt(level) * gaussians(draw(i, PILOT_STREAM)).xy);
  }
}
