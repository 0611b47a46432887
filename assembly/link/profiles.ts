// The noise levels of a stationary channel: σ²(t) = level.
export function fillNoise(): void {
  for (let t: usize = 0; t < drawnLength; t++) set(params.trueNoise, t, splat(params.level));
}

/** A piece's length from a random word. The table's size is a power of two, and entry i is 2³²·P(length ≤ i + 1). */
export function pieceLength(thresholds: usize, size: usize, word: u32): usize {
  if (word < load<u32>(thresholds)) return 1;
  let below: usize = 0;
  for (let step = size / 2; step > 0; step /= 2)
    below += step & -(<usize>(load<u32>(thresholds + 4 * (below + step - 1)) <= word));
  return below + 1;
}

/** The same for four frames in each of `count` draws, from a draw's first vector to its third. Their searches overlap. */
function pieceLengths(thresholds: usize, size: usize, draws: usize, count: usize): void {
  const end = draws + 4 * LANES * count;
  for (let at = draws; at < end; at += 4 * LANES) v128.store(at, i32x4.splat(1), 2 * LANES);
  for (let step = size / 2; step > 0; step /= 2) {
    for (let at = draws; at < end; at += 4 * LANES) {
      const lengths = v128.load(at, 2 * LANES);
      const isLonger = i32x4.le_u(inline.always(lookUp(thresholds + 4 * step - 8, lengths)), v128.load(at));
      v128.store(at, i32x4.add(lengths, v128.and(isLonger, i32x4.splat(<i32>step))), 2 * LANES);
    }
  }
}

// The noise levels of the paper's channel: pieces of Poisson length, each with a level drawn evenly from the states.
//
// The four frames' pieces end at different symbols. So each piece marks its start with the bits in which its level differs
// from the last one's, and a running XOR then fills all four frames at once.

/** Pieces that are drawn together, so that the processor can overlap their draws. */
const BATCH: usize = 6;
const batch = memory.data(<i32>(4 * LANES * BATCH), 16);
const starts = memory.data(16, 16);
const lastLevels = memory.data(16, 16);

export function drawPieces(): void {
  const count = drawnLength;
  const stateCount = <u32>((params.levelsEnd - params.levels) / 4);
  memory.fill(params.trueNoise, 0, count * LANES);
  v128.store(lastLevels, i32x4.splat(0));
  let ends = i32x4.splat(0);
  for (let piece: usize = 0; v128.any_true(i32x4.lt_s(ends, i32x4.splat(<i32>count))); piece++) {
    if (piece % BATCH == 0) {
      drawMany(batch, piece, BATCH, PROFILE_STREAM);
      pieceLengths(params.thresholds, (params.thresholdsEnd - params.thresholds) / 4, batch, BATCH);
    }
    const words = batch + 4 * LANES * (piece % BATCH);
    v128.store(starts, ends);
    ends = i32x4.add(ends, v128.load(words, 2 * LANES));
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const start = <usize>load<u32>(starts + lane);
      if (start >= count) continue;
      const level = load<u32>(params.levels + 4 * <usize>(load<u32>(words + LANES + lane) % stateCount));
      store<u32>(params.trueNoise + lane + start * LANES, level ^ load<u32>(lastLevels + lane));
      store<u32>(lastLevels + lane, level);
    }
  }
  let level = i32x4.splat(0);
  for (let at = params.trueNoise; at < params.trueNoise + count * LANES; at += 2 * LANES) {
    const change = v128.load(at);
    v128.store(at, v128.xor(level, change));
    v128.store(at, (level = v128.xor(level, v128.xor(change, v128.load(at, LANES)))), LANES);
  }
}

// The noise levels σ²(t) = mean·(1 + depth·sin 2π(t / period + φ)), with a random phase φ for each frame.
export function drawSinusoid(): void {
  draw(0, PROFILE_STREAM);
  const phase = turns(get(drawn, 0));
  for (let t: usize = 0; t < drawnLength; t++) {
    const cycles = <f32>t / params.period;
    const wave = sineOfTurns(add(phase, splat(cycles - floor(cycles))));
    set(params.trueNoise, t, mul(splat(params.mean), atLeast(add(one(), mul(splat(params.depth), wave)), splat(0))));
  }
}

// The noise levels of a measured trace: σ²(t) = mean·reading[(start + ⌊(offset + t) / hold⌋) mod count], with a random start
// and offset for each frame.
export function drawTrace(): void {
  draw(0, PROFILE_STREAM);
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    let reading = params.levels + 4 * <usize>(load<u32>(drawn + lane) % <u32>((params.levelsEnd - params.levels) / 4));
    let held = load<u32>(drawn + LANES + lane) % params.hold;
    for (let t: usize = 0; t < drawnLength; t++) {
      store<f32>(params.trueNoise + lane + t * LANES, params.mean * load<f32>(reading));
      if (++held < params.hold) continue;
      held = 0;
      reading = reading + 4 == params.levelsEnd ? params.levels : reading + 4;
    }
  }
}

// The noise levels of Bernoulli–Gaussian impulses: each block of `burst` symbols is loud with the chance threshold / 2³², and
// otherwise quiet. A frame starts at a random place within a block.
export function drawImpulses(): void {
  const count = (drawnLength + params.burst - 2) / params.burst + 1;
  drawMany(params.trueNoise, 1, (count + 3) / 4, PROFILE_STREAM);
  for (let i: usize = 0; i < count; i++) {
    const isLoud = i32x4.lt_u(get(params.trueNoise, i), i32x4.splat(params.threshold));
    set(params.trueNoise, i, pick(isLoud, splat(params.loud), splat(params.quiet)));
  }
  if (params.burst == 1) return;
  // From a level a block to a level a symbol. Going backwards, it overwrites none that it still needs.
  draw(0, PROFILE_STREAM);
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    const phase = load<u32>(drawn + lane) % params.burst;
    const levels = params.trueNoise + lane;
    for (let t = drawnLength - 1; t > 0; t--)
      store<f32>(levels + t * LANES, load<f32>(levels + ((phase + t) / params.burst) * LANES));
  }
}
