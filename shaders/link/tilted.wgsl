// A vector holds a number for each of four tilts: the first four, or the last.

// The tilt that the frame is drawn under.
fn ownTilt() -> u32 { return draw(0, TILT_STREAM).x % TILT_COUNT; }

// From a table that has `stride` numbers for each tilt.
fn ofFourTilts(at: u32, stride: u32) -> vec4f { return tableFloats(at + stride * vec4u(0, 1, 2, 3)); }

fn power(exponents: vec4f) -> vec4f { return exp2(clamp(exponents, vec4f(-MOST_TILT_EXPONENT), vec4f(MOST_TILT_EXPONENT))); }

// Noise levels in pieces, for importance sampling. Under a tilt of strength s, a piece of length l draws state i with odds
// share(i)·2^(s·l·loss(i)). It also sums log₂ of each tilt's chance of the frame over the true one: see docs/rare-errors.md.

fn oddsOf(which: u32, pull: vec4f) -> vec4f {
  return tableFloat(params.shares + which) * power(pull * tableFloat(params.losses + which));
}

// `pull` is a tilt's strength times the piece's length.
fn totalOdds(pull: vec4f) -> vec4f {
  var total = vec4f(0);
  for (var i = 0u; i < params.levelsEnd - params.levels; i++) { total += oddsOf(i, pull); }
  return total;
}

fn pickState(pull: vec4f, chance: f32) -> u32 {
  var left = chance * totalOdds(pull).x;
  var picked = 0u;
  for (; picked + 1 < params.levelsEnd - params.levels; picked++) {
    left -= oddsOf(picked, pull).x;
    if (left <= 0) { break; }
  }
  return picked;
}

// log₂ of a state's chance under four tilts over its true one.
fn logRatios(picked: u32, pull: vec4f) -> vec4f { return pull * tableFloat(params.losses + picked) - log2(totalOdds(pull)); }

@compute fn drawTilted() {
  let strength = tableFloat(params.strengths + ownTilt());
  var mild = vec4f(0);
  var strong = vec4f(0);
  var t = 0u;
  var levels = vec4f(0);
  for (var piece = 0u; t < params.symbols; piece++) {
    let random = draw(piece, PROFILE_STREAM);
    let thresholds = select(params.thresholds, params.firstThresholds, piece == 0);
    // The greatest word would pass even a threshold that stands for certainty.
    let span = min(pieceLength(thresholds, params.timeLength, min(random.x, 0xfffffffe)), params.symbols - t);
    let picked = pickState(vec4f(strength * f32(span)), uniforms(random).y);
    mild += logRatios(picked, ofFourTilts(params.strengths, 1) * f32(span));
    strong += logRatios(picked, ofFourTilts(params.strengths + 4, 1) * f32(span));
    let level = vec4f(tableFloat(params.levels + picked));
    let end = select(t + span, params.drawnLength, t + span == params.symbols);
    levels = select(levels, level, vec4u(0, 1, 2, 3) >= vec4u(t & 3));
    for (var at = t & ~3u; at + 4 <= end; at += 4) {
      setFour(params.trueNoise, at, levels);
      levels = level;
    }
    t += span;
  }
  setFour(params.logRatios, 0, mild);
  setFour(params.logRatios, 4, strong);
}

// Noise for importance sampling, as src/link/tilts.ts tilts it: a standard normal z has its density multiplied by
// exp(−pull·z + bend·(z² − 1) / 2), and a flip or an erasure its odds by exp(pull). Each table has a row of classes for each tilt.

const IS_GAUSSIAN = !IS_BSC && !ERASES;

// A stretch of the frame that is tilted alike.
struct Run {
  // Its level's class, or on the BSC and BEC its level's bits.
  key: u32,
  // Its sums so far: of 1, of −z or the hits, and of z² − 1.
  length: f32,
  pulled: f32,
  bent: f32,
  // Under the frame's own tilt: a Gaussian's deviation and its shift toward 0, or the chance of a flip or an erasure.
  deviation: f32,
  shift: f32,
  hitChance: f32,
}

fn classesOf(levels: vec4u) -> vec4u {
  return clamp(levels >> vec4u(CLASS_SHIFT), vec4u(FIRST_CLASS), vec4u(FIRST_CLASS + CLASS_COUNT - 1)) - FIRST_CLASS;
}

fn keysAt(t: u32) -> vec4u {
  var levels = four(params.trueNoise, t);
  if (!IS_GAUSSIAN) { return bitcast<vec4u>(levels); }
  if (params.amplitude != UNUSED) { levels /= max(four(params.amplitude, t) * four(params.amplitude, t), vec4f(NOISE_FLOOR)); }
  return classesOf(bitcast<vec4u>(levels));
}

fn placeOf(key: u32, tilt: u32) -> u32 { return tilt * CLASS_COUNT + select(classesOf(vec4u(key)).x, key, IS_GAUSSIAN); }

fn startRun(key: u32, own: u32) -> Run {
  var run = Run();
  run.key = key;
  let pull = tableFloat(params.pulls + placeOf(key, own));
  if (IS_GAUSSIAN) {
    let variance = 1 / (1 - tableFloat(params.bends + placeOf(key, own)));
    run.deviation = sqrt(variance);
    run.shift = pull * variance;
  } else {
    let added = bitcast<f32>(key) * expm1(vec4f(pull)).x;
    run.hitChance = (bitcast<f32>(key) + added) / (1 + added);
  }
  return run;
}

// log₂ of a run's chance under four tilts over its true one.
fn logRatiosOf(run: Run, firstTilt: u32) -> vec4f {
  let place = placeOf(run.key, firstTilt);
  let pulls = ofFourTilts(params.pulls + place, CLASS_COUNT);
  if (!IS_GAUSSIAN) { return (pulls * run.pulled - run.length * log1p(bitcast<f32>(run.key) * expm1(pulls))) * LOG2_E; }
  let harms = pulls * run.pulled + ofFourTilts(params.bends + place, CLASS_COUNT) * (run.bent * 0.5);
  return (harms - run.length * ofFourTilts(params.logMeans + place, CLASS_COUNT)) * LOG2_E;
}

@compute fn tiltNoise() {
  let own = ownTilt();
  var mild = vec4f(0);
  var strong = vec4f(0);
  if (params.earlierRatios != UNUSED) {
    mild = four(params.earlierRatios, 0);
    strong = four(params.earlierRatios, 4);
  }
  var run = startRun(keysAt(0).x, own);
  var source: WordSource;
  for (var t = 0u; t < params.drawnLength; t += 4) {
    if (t % runLength() == 0) { source = startWords(t, select(NOISE_STREAM, QUADRATURE_STREAM, params.axis == 1)); }
    let random = nextWords(&source);
    var drawn = uniforms(random);
    if (IS_GAUSSIAN) { drawn = gaussians(random); }
    let keys = keysAt(t);
    var noise = vec4f(0);
    for (var i = 0u; i < 4 && t + i < params.symbols; i++) {
      if (keys[i] != run.key) {
        mild += logRatiosOf(run, 0);
        strong += logRatiosOf(run, 4);
        run = startRun(keys[i], own);
      }
      run.length += 1;
      if (IS_GAUSSIAN) {
        let z = run.deviation * drawn[i] - run.shift;
        run.pulled -= z;
        run.bent += z * z - 1;
        noise[i] = z;
      } else if (drawn[i] <= run.hitChance) {
        run.pulled += 1;
        noise[i] = select(-2.0, -1.0, ERASES);
      }
    }
    if (IS_GAUSSIAN) { noise *= sqrt(four(params.trueNoise, t)); }
    setFour(params.outwardNoise, t, noise);
  }
  setFour(params.logRatios, 0, mild + logRatiosOf(run, 0));
  setFour(params.logRatios, 4, strong + logRatiosOf(run, 4));
}

// A frame's weight in importance sampling, its true chance p over its mean chance under the tilts q:
// w = 1 / mean(q(i) / p). This is the balance heuristic of Veach and Guibas (1995).
@compute fn weighFrame() {
  let total = sum(power(four(params.logRatios, 0)) + power(four(params.logRatios, 4)));
  words[wordsAt(params.outcome) + OUTCOME_WEIGHT] = bitcast<u32>(f32(TILT_COUNT) / total);
}
