// Each symbol's complex gain: its fading, times e^jφ.
//
// Clarke's fading (1968) is a sum of K sinusoids with Gaussian amplitudes. Sinusoid k has the frequency f_d·cos(π(k + u)/K),
// with u uniform, so the gain is Rayleigh with the autocorrelation J₀(2π·f_d·τ). The phase φ starts anywhere, and each symbol
// adds the frame's carrier offset and a Gaussian step.

/** Two sinusoids at a time, since each step of one must wait for the last. */
function addSinusoids(gains: usize, length: usize, size: v128, first: v128, second: v128): void {
  const firstCosine = cosineOf(first);
  const firstSine = sineOfTurns(first);
  const secondCosine = cosineOf(second);
  const secondSine = sineOfTurns(second);
  let a = mul(get(drawn, 0), size);
  let b = mul(get(drawn, 1), size);
  let c = mul(get(drawn, 2), size);
  let d = mul(get(drawn, 3), size);
  for (let t: usize = 0; t < length; t++) {
    setPair(gains, t, add(realAt(gains, t), add(a, c)), add(imaginaryAt(gains, t), add(b, d)));
    const nextA = realOf(a, b, firstCosine, firstSine);
    const nextC = realOf(c, d, secondCosine, secondSine);
    b = imaginaryOf(a, b, firstCosine, firstSine);
    d = imaginaryOf(c, d, secondCosine, secondSine);
    a = nextA;
    c = nextC;
  }
}

function turn(): void {
  draw(0, TURNING_STREAM);
  let phase = turns(get(drawn, 0));
  const offset = mul(turns(get(drawn, 1)), splat(2 * params.carrierOffset));
  for (let t: usize = 0; t < params.frameLength; t++) {
    if ((t & 3) == 0) drawNormals(1 + (t >> 2), TURNING_STREAM);
    setProduct(params.gains, params.gains, t, cosineOf(phase), sineOfTurns(phase));
    phase = add(phase, add(offset, mul(splat(params.phaseStep), get(drawn, t & 3))));
    phase = sub(phase, f32x4.nearest(phase));
  }
}

function setBlockGain(place: usize, symbol: usize): void {
  const size = get(params.blockAmplitude, symbol);
  const cycles = get(params.blockPhase, symbol);
  setPair(params.gains, place, mul(size, cosineOf(cycles)), mul(size, sineOfTurns(cycles)));
}

export function moveGains(): void {
  for (let t: usize = 0; t < params.frameLength; t++)
    setPair(params.gains, t, splat(params.sinusoids ? 0 : 1), splat(0));
  if (params.blockAmplitude != UNUSED) {
    for (let i: usize = 0; i < symbols; i++) setBlockGain(entry(params.dataPlaces, i), i);
    for (let i: usize = 0; i < pilotCount(); i++)
      setBlockGain(entry(params.pilotPlaces, i), entry(params.pilotNeighbours, i));
  }
  draw(0, CLARKE_STREAM);
  const start = uniform(get(drawn, 0));
  const spacing = splat(0.5 / <f32>params.sinusoids);
  for (let k: usize = 0; k < params.sinusoids; k += 2) {
    const first = mul(splat(params.doppler), cosineOf(mul(add(splat(<f32>k), start), spacing)));
    const second = mul(splat(params.doppler), cosineOf(mul(add(splat(<f32>(k + 1)), start), spacing)));
    drawNormals(1 + (k >> 1), CLARKE_STREAM);
    addSinusoids(params.gains, params.frameLength, f32x4.sqrt(spacing), first, second);
  }
  for (let i: usize = 0; params.amplitude != UNUSED && i < drawnLength; i++) {
    const place = entry(params.dataPlaces, min(i, symbols - 1));
    set(params.amplitude, i, f32x4.sqrt(power(realAt(params.gains, place), imaginaryAt(params.gains, place))));
  }
  if (params.isTurning) turn();
}

// A frame's samples y = h·s + n, pilots included. A data symbol's sample has been drawn without the phase of its gain h, and
// is turned by that. A pilot gets noise of its own, at the level of its neighbour.
export function sendFrame(): void {
  const gains = params.gains;
  for (let i: usize = 0; i < symbols; i++) {
    const place = entry(params.dataPlaces, i);
    turnBy(get(params.samples, i), get(params.quadrature, i), realAt(gains, place), imaginaryAt(gains, place));
    setPair(params.frame, place, get(turned, 0), get(turned, 1));
  }
  for (let i: usize = 0; i < pilotCount(); i++) {
    const place = entry(params.pilotPlaces, i);
    const deviation = f32x4.sqrt(levelAt(params.trueNoise, params.steadyLevel, entry(params.pilotNeighbours, i)));
    drawNormals(i, PILOT_STREAM);
    setProduct(params.frame, gains, place, tablePart(params.pilotValues, i, 0), tablePart(params.pilotValues, i, 1));
    for (let part: usize = 0, at = 2 * place; part < 2; part++, at++)
      set(params.frame, at, add(get(params.frame, at), mul(deviation, get(drawn, part))));
  }
}
