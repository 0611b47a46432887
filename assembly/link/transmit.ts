// Sends BPSK: slot t carries code bit x[π(t)] as s = 1 − 2x, and y = s + σ(t)·z with z standard normal. The BSC flips s
// instead, and the BEC erases it. The belief about the bit is that of the LLR 2y / σ̄², or the BSC's equivalent.

/** The sign bit, in the lanes that send a 1 at this position. */
function signOfBit(sent: usize, bit: usize): v128 {
  return i32x4.shl(i32x4.shr_u(get(sent, bit >> 5), <i32>bit), 31);
}

function symbol(t: usize): v128 {
  return v128.or(one(), signOfBit(params.sent, entry(params.bitOfSlot, t)));
}

/** The usual case, in one loop: adds the symbols to the noise in `samples`, and stores their beliefs. */
function addAndBelieve(sent: usize, samples: usize, beliefs: usize, bitOfSlot: usize): void {
  const unit = one();
  const scale = splat(params.llrScale);
  for (let t: usize = 0, count = drawnLength; t < count; t += 4) {
    const at = samples + t * LANES;
    const bits = bitOfSlot + 4 * t;
    const a = add(v128.or(unit, signOfBit(sent, load<u32>(bits))), v128.load(at));
    const b = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 4))), v128.load(at, LANES));
    const c = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 8))), v128.load(at, 2 * LANES));
    const d = add(v128.or(unit, signOfBit(sent, load<u32>(bits, 12))), v128.load(at, 3 * LANES));
    v128.store(at, a);
    v128.store(at, b, LANES);
    v128.store(at, c, 2 * LANES);
    v128.store(at, d, 3 * LANES);
    inline.always(believeFour(beliefs, bitOfSlot, t, mul(a, scale), mul(b, scale), mul(c, scale), mul(d, scale)));
  }
  believePadding();
}

export function transmit(): void {
  const count = drawnLength;
  if (params.outwardNoise != UNUSED) {
    for (let t: usize = 0; t < count; t++)
      set(params.samples, t, mul(inline.always(symbol(t)), add(one(), get(params.outwardNoise, t))));
  } else if (isBsc || params.ERASES) {
    drawWords(params.samples, NOISE_STREAM);
    for (let t: usize = 0; t < count; t++) {
      const clean = inline.always(symbol(t));
      const chance = uniform(get(params.samples, t));
      const level = inline.always(levelAt(params.trueNoise, params.steadyLevel, t));
      if (params.ERASES) set(params.samples, t, v128.andnot(clean, f32x4.le(chance, level)));
      else set(params.samples, t, v128.xor(clean, v128.and(f32x4.lt(chance, level), splat(-0.0))));
    }
  } else {
    drawGaussians(params.samples, NOISE_STREAM, params.trueNoise, params.steadyLevel);
    if (params.beliefs != UNUSED) return addAndBelieve(params.sent, params.samples, params.beliefs, params.bitOfSlot);
    for (let t: usize = 0; t < count; t++)
      set(params.samples, t, add(inline.always(symbol(t)), get(params.samples, t)));
  }
  if (params.beliefs != UNUSED)
    demapReal(params.samples, UNUSED, params.beliefs, params.bitOfSlot, splat(params.llrScale));
}

// Rayleigh fading: each block of `coherence` symbols has a channel gain h with |h| = √(−ln u) for a uniform u, and a uniform
// phase. So |h|² is exponential with mean 1.

/** From a value a block to a value a symbol. Going backwards, it overwrites none that it still needs. */
function spreadBlocks(region: usize, coherence: usize): void {
  for (let t = drawnLength - 1; coherence > 1 && t > 0; t--) set(region, t, get(region, t / coherence));
}

export function drawGains(): void {
  const count = (drawnLength - 1) / params.coherence + 1;
  drawMany(params.amplitude, 0, (count + 3) / 4, AMPLITUDE_STREAM);
  for (let i: usize = 0; i < count; i++)
    set(params.amplitude, i, f32x4.sqrt(atLeast(mul(log2(uniform(get(params.amplitude, i))), splat(-LN_2)), splat(0))));
  spreadBlocks(params.amplitude, params.coherence);
  if (params.gainPhase == UNUSED) return;
  drawMany(params.gainPhase, 0, (count + 3) / 4, PHASE_STREAM);
  for (let i: usize = 0; i < count; i++) set(params.gainPhase, i, turns(get(params.gainPhase, i)));
  spreadBlocks(params.gainPhase, params.coherence);
}

/** The bit of a slot, as a mask. Zeros fill the last symbol. */
function sentMask(slot: usize): v128 {
  return slot < slots ? inline.always(bitMask(params.sent, entry(params.bitOfSlot, slot))) : splat(0);
}

/** One axis of the point whose label starts at slot `first`. Between two points, a choice is quicker than a gather. */
function levelOf(axis: usize, first: usize): v128 {
  if (params.PART_BITS == 1) return pick(inline.always(sentMask(first)), constant(axis, 2), constant(axis, 0));
  let label = i32x4.splat(0);
  for (let slot = first + params.PARTS * params.PART_BITS; slot > first;)
    label = withBit(label, inline.always(sentMask((slot -= params.PARTS))));
  return inline.always(gatherAt(axis, i32x4.shl(label, 3)));
}

// Maps bits to the points of a constellation, scales them by their channel gains' sizes and adds noise:
// y = |h|·s + σ·z on each axis, with z standard normal.
export function modulate(): void {
  const isTilted = params.outwardNoise != UNUSED;
  if (isTilted) memory.copy(params.samples, params.outwardNoise, drawnLength * LANES);
  else drawGaussians(params.samples, NOISE_STREAM, params.trueNoise, params.steadyLevel);
  if (params.outwardQuadrature != UNUSED) memory.copy(params.quadrature, params.outwardQuadrature, drawnLength * LANES);
  else drawGaussians(params.quadrature, QUADRATURE_STREAM, params.trueNoise, params.steadyLevel);
  const parts = params.PARTS;
  for (let axis: usize = 0; axis < params.AXES; axis++) {
    const target = axis ? params.quadrature : params.samples;
    for (let t: usize = 0, first = min(axis, parts - 1); t < symbols; t++, first += parts * params.PART_BITS) {
      const level = inline.always(levelOf(params.points + 4 * axis, first));
      const noise = isTilted ? v128.xor(get(target, t), v128.and(level, splat(-0.0))) : get(target, t);
      set(target, t, add(noise, params.amplitude == UNUSED ? level : mul(level, get(params.amplitude, t))));
    }
  }
}
