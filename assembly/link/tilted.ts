/** The tilt that each frame is drawn under. */
function ownTilts(): v128 {
  draw(0, TILT_STREAM);
  return v128.and(v128.load(drawn), i32x4.splat(TILT_COUNT - 1));
}

function heldExp2(exponents: v128): v128 {
  return exp2(clamp(exponents, splat(-MOST_TILT_EXPONENT), splat(MOST_TILT_EXPONENT)));
}

// Noise levels in pieces, for importance sampling. Under a tilt of strength s, a piece of length l draws state i with odds
// share(i)·2^(s·l·loss(i)). It also sums log₂ of each tilt's chance of the frame over the true one: see docs/rare-errors.md.
// Here a vector holds four tilts of one frame.

// For each frame: its tilt's strength, where its next piece starts, and two vectors of log₂(tilted ÷ true chance).
const ownStrengths = memory.data(16, 16);
const starts = memory.data(16, 16);
const ratios = memory.data(128, 16);
// Impulses come in pieces of one length, so each frame keeps its last piece's: log₂ of the total odds under all tilts,
// and under its own the total and the first state's.
const lastSpans = memory.data(16, 16);
const logTotals = memory.data(128, 16);
const ownTotals = memory.data(16, 16);
const firstOdds = memory.data(16, 16);

/** `pull` is a tilt's strength times the piece's length. */
function oddsOf(state: usize, pull: v128): v128 {
  return mul(constant(params.shares, state), heldExp2(mul(pull, constant(params.losses, state))));
}

function totalOdds(states: usize, pull: v128): v128 {
  let total = splat(0);
  for (let state: usize = 0; state < states; state++) total = add(total, oddsOf(state, pull));
  return total;
}

function useSpan(lane: usize, span: usize, states: usize): void {
  const ownPull = splat(load<f32>(ownStrengths + lane) * <f32>span);
  store<u32>(lastSpans + lane, span);
  v128.store32_lane(ownTotals + lane, totalOdds(states, ownPull), 0);
  v128.store32_lane(firstOdds + lane, oddsOf(0, ownPull), 0);
  for (let half: usize = 0; half < 2; half++) {
    const pull = mul(get(params.strengths, half), splat(<f32>span));
    set(logTotals, lane / 2 + half, log2(totalOdds(states, pull)));
  }
}

function pickState(lane: usize, span: usize, states: usize): usize {
  const chance = f32x4.extract_lane(uniform(v128.load32_splat(drawn + LANES + lane)), 0);
  const pull = splat(load<f32>(ownStrengths + lane) * <f32>span);
  let left = chance * load<f32>(ownTotals + lane) - load<f32>(firstOdds + lane);
  let state: usize = 0;
  while (left > 0 && state + 1 < states) left -= f32x4.extract_lane(oddsOf(++state, pull), 0);
  return state;
}

export function drawTilted(): void {
  const states = (params.levelsEnd - params.levels) / 4;
  v128.store(ownStrengths, lookUp(params.strengths, ownTilts()));
  v128.store(starts, splat(0));
  v128.store(lastSpans, splat(0));
  for (let i: usize = 0; i < 8; i++) set(ratios, i, splat(0));
  for (let piece: usize = 0; v128.any_true(i32x4.lt_u(v128.load(starts), i32x4.splat(<i32>symbols))); piece++) {
    draw(piece, PROFILE_STREAM);
    for (let lane: usize = 0; lane < LANES; lane += 4) {
      const start = <usize>load<u32>(starts + lane);
      if (start == symbols) continue;
      // The greatest word would pass even a threshold that stands for certainty.
      const word = min<u32>(load<u32>(drawn + lane), 0xfffffffe);
      const thresholds = piece ? params.thresholds : params.firstThresholds;
      const span = min(pieceLength(thresholds, timeLength, word), symbols - start);
      if (span != <usize>load<u32>(lastSpans + lane)) useSpan(lane, span, states);
      const state = inline.always(pickState(lane, span, states));
      for (let half: usize = 0; half < 2; half++) {
        const pull = mul(get(params.strengths, half), splat(<f32>span));
        const ratio = sub(mul(pull, constant(params.losses, state)), get(logTotals, lane / 2 + half));
        set(ratios, lane / 2 + half, add(get(ratios, lane / 2 + half), ratio));
      }
      const level = load<f32>(params.levels + 4 * state);
      const end = start + span == symbols ? drawnLength : start + span;
      for (let t = start; t < end; t++) store<f32>(params.trueNoise + lane + t * LANES, level);
      store<u32>(starts + lane, start + span);
    }
  }
  for (let lane: usize = 0; lane < LANES; lane += 4) {
    for (let tilt: usize = 0; tilt < TILT_COUNT; tilt++)
      store<f32>(params.logRatios + tilt * LANES + lane, load<f32>(ratios + lane * TILT_COUNT + 4 * tilt));
  }
}

// Noise for importance sampling, as src/link/tilts.ts tilts it: a standard normal z has its density multiplied by
// exp(−pull·z + bend·(z² − 1) / 2), and a flip or an erasure its odds by exp(pull). Each table has a row of classes for each tilt.

let isGaussian = false;
// A run is a stretch of a frame that is tilted alike. Its key is its level's class, or on the BSC and BEC its level.
let keys: v128 = i32x4(0, 0, 0, 0);
// Its sums so far: of 1, of −z or the hits, and of z² − 1.
let runLength: v128 = i32x4(0, 0, 0, 0);
let pulled: v128 = i32x4(0, 0, 0, 0);
let bent: v128 = i32x4(0, 0, 0, 0);
// Under the frame's own tilt: a Gaussian's deviation and its shift toward 0, or the chance of a flip or an erasure.
let deviation: v128 = i32x4(0, 0, 0, 0);
let shift: v128 = i32x4(0, 0, 0, 0);
let hitChance: v128 = i32x4(0, 0, 0, 0);

function classesOf(levels: v128): v128 {
  const index = i32x4.sub(i32x4.shr_u(levels, CLASS_SHIFT), i32x4.splat(FIRST_CLASS));
  return i32x4.min_s(i32x4.max_s(index, i32x4.splat(0)), i32x4.splat(CLASS_COUNT - 1));
}

function keysAt(t: usize): v128 {
  const levels = get(params.trueNoise, t);
  if (!isGaussian) return levels;
  if (params.amplitude == UNUSED) return classesOf(levels);
  return classesOf(div(levels, atLeast(mul(get(params.amplitude, t), get(params.amplitude, t)), splat(NOISE_FLOOR))));
}

function placesOf(tilts: v128): v128 {
  return i32x4.add(i32x4.mul(tilts, i32x4.splat(CLASS_COUNT)), isGaussian ? keys : classesOf(keys));
}

/** A frame whose run goes on adds 0 here, so its sums do not depend on its neighbours. */
function endRuns(ends: v128): void {
  for (let tilt = 0; tilt < <i32>TILT_COUNT; tilt++) {
    const places = placesOf(i32x4.splat(tilt));
    const pull = lookUp(params.pulls, places);
    const logMean = isGaussian ? lookUp(params.logMeans, places) : log1p(mul(keys, expm1(pull)));
    const nats = sub(
      add(mul(pull, pulled), mul(lookUp(params.bends, places), mul(bent, splat(0.5)))),
      mul(runLength, logMean),
    );
    set(params.logRatios, tilt, add(get(params.logRatios, tilt), v128.and(mul(nats, splat(LOG2_E)), ends)));
  }
  runLength = v128.andnot(runLength, ends);
  pulled = v128.andnot(pulled, ends);
  bent = v128.andnot(bent, ends);
}

function startRuns(next: v128, own: v128): void {
  keys = next;
  const pull = lookUp(params.pulls, placesOf(own));
  if (isGaussian) {
    const variance = div(one(), sub(one(), lookUp(params.bends, placesOf(own))));
    deviation = f32x4.sqrt(variance);
    shift = mul(pull, variance);
  } else {
    const added = mul(keys, expm1(pull));
    hitChance = div(add(keys, added), add(one(), added));
  }
}

export function tiltNoise(): void {
  isGaussian = !isBsc && !params.ERASES;
  const own = ownTilts();
  for (let tilt: usize = 0; params.earlierRatios == UNUSED && tilt < TILT_COUNT; tilt++)
    set(params.logRatios, tilt, splat(0));
  if (isGaussian) drawGaussians(params.outwardNoise, params.axis ? QUADRATURE_STREAM : NOISE_STREAM, UNUSED, 1);
  else drawWords(params.outwardNoise, NOISE_STREAM);

  startRuns(keysAt(0), own);
  for (let t: usize = 0; t < symbols; t++) {
    const next = inline.always(keysAt(t));
    const ends = i32x4.ne(next, keys);
    if (v128.any_true(ends)) {
      endRuns(ends);
      startRuns(next, own);
    }
    runLength = add(runLength, one());
    if (isGaussian) {
      const z = sub(mul(deviation, get(params.outwardNoise, t)), shift);
      pulled = sub(pulled, z);
      bent = add(bent, sub(mul(z, z), one()));
      set(params.outwardNoise, t, mul(z, f32x4.sqrt(get(params.trueNoise, t))));
    } else {
      const isHit = f32x4.le(uniform(get(params.outwardNoise, t)), hitChance);
      pulled = add(pulled, v128.and(one(), isHit));
      set(params.outwardNoise, t, v128.and(splat(params.ERASES ? -1 : -2), isHit));
    }
  }
  endRuns(i32x4.splat(-1));
  for (let t = symbols; t < drawnLength; t++) set(params.outwardNoise, t, splat(0));
}

// A frame's weight in importance sampling, its true chance p over its mean chance under the tilts q:
// w = 1 / mean(q(i) / p). This is the balance heuristic of Veach and Guibas (1995).
export function weighFrame(): void {
  let total = splat(0);
  for (let tilt: usize = 0; tilt < TILT_COUNT; tilt++) total = add(total, heldExp2(get(params.logRatios, tilt)));
  set(params.outcome, OUTCOME_WEIGHT, div(splat(<f32>TILT_COUNT), total));
}
