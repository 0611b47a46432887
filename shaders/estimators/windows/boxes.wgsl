// Box windows on running sums. src/estimators/windows/box-statistics.ts gives the formulas and their names.
// The stage needs the regions `prefix` and `correlation`.

// z[0] + … + z[i] of the mean-free ẑ², for −1 ≤ i < n.
fn prefix(i: i32) -> f32 { return select(0.0, value(params.prefix + u32(max(i, 0))), i >= 0); }

// r(d) for d < 2n.
fn correlation(d: u32) -> f32 {
  return value(params.correlation + select(u32(abs(2 * i32(params.symbols) - 2 - i32(d))), d, d < params.symbols));
}

// What every box of a frame needs: r(0), z[0], z[n − 1], and z[0] + … + z[n − 2].
struct Ends { energy: f32, first: f32, last: f32, allButLast: f32 }

fn readEnds() -> Ends {
  let allButLast = prefix(i32(params.symbols) - 2);
  return Ends(correlation(0), prefix(0), prefix(i32(params.symbols) - 1) - allButLast, allButLast);
}

// The sums of the m values next to each end.
fn edgeSums(ends: Ends, m: u32) -> vec2f {
  return vec2f(prefix(i32(m)) - ends.first, ends.allButLast - prefix(i32(params.symbols) - 2 - i32(m)));
}

// b(m), given c(m).
fn agreement(ends: Ends, m: u32, once: f32, edges: vec2f) -> f32 {
  return (once + dot(vec2f(ends.first, ends.last), edges)) / f32(2 * m);
}

// W²SCAN-α's half window. The margin keeps a whole α·ṁ whole when α is rounded to f32.
fn widestBox(halfWindow: u32, alpha: f32) -> u32 { return min(u32(alpha * f32(halfWindow) * 1.0000002), params.symbols - 1); }

const NO_BOX = 3e38;

// Of each member's least figure and its box, the least. The narrowest box wins a tie.
fn leastOfTeam(own: vec2f) -> vec2f {
  offer(own.xyxy);
  var least = offerOf(0).xy;
  for (var other = 1u; other < TEAM; other++) {
    let rival = offerOf(other).xy;
    if (rival.x < least.x || (rival.x == least.x && rival.y < least.y)) { least = rival; }
  }
  return least;
}

// The search for ṁ, the paper's (15): the m up to n/2 with the least squared error A(m, m) − 2·b(m), in the terms of
// src/estimators/windows/box-statistics.ts. Leaves the prefix sums, and box ṁ as the frame's mix.

fn sumPrefixes() {
  let mean = bitcast<f32>(words[wordsAt(params.mean)]);
  var total = 0.0;
  for (var start = 0u; start < params.symbols; start += 4 * TEAM) {
    let z = four(params.zSquared, start + 4 * member) - mean;
    offer(vec4f(z.x, z.x + z.y, z.x + z.y + z.z, sum(z)));
    var own = total + offerOf(0);
    total = own.w;
    if (TEAM > 1) {
      for (var other = 1u; other < TEAM; other++) {
        let sums = total + offerOf(other);
        if (other == member) { own = sums; }
        total = sums.w;
      }
    }
    setFour(params.prefix, start + 4 * member, own);
  }
  syncTeam();
}

// From the sums of box m − 1 to those of box m, given r(m), r(2m − 1) and r(2m).
fn widened(sums: vec3f, r: vec4f) -> vec3f {
  let halfway = sums.y + r.y;
  let atDouble = halfway + r.z;
  return vec3f(sums.x + r.x, atDouble, (sums.z + halfway) + atDouble);
}

// What a host needs for the QP: `Problem` of src/estimators/windows/box-statistics.ts.
fn stateProblem(ends: Ends, halfWindow: u32) {
  let widest = widestBox(halfWindow, params.alpha);
  if (member == 0) {
    setFour(params.problem, 0, vec4f(f32(PROBLEM_BOXES / 4 + widest), f32(halfWindow), 0, 0));
    setFour(params.problem, PROBLEM_ENDS, vec4f(ends.energy, ends.first, ends.last, 0));
  }
  for (var m = 1 + member; m <= widest; m += TEAM) {
    setFour(params.problem, PROBLEM_BOXES + 4 * (m - 1), vec4f(correlation(2 * m - 1), correlation(2 * m), edgeSums(ends, m)));
  }
}

@compute @team fn searchWindow() {
  sumPrefixes();
  let ends = readEnds();
  let widest = params.symbols >> 1;
  // c(m), c(2m) and s(2m + 1).
  var running = vec3f(0);
  var least = vec2f(NO_BOX);
  for (var start = 1u; start <= widest; start += TEAM) {
    let m = min(start + member, widest);
    offer(vec4f(correlation(m), correlation(2 * m - 1), correlation(2 * m), 0));
    running = widened(running, offerOf(0));
    var sums = running;
    if (TEAM > 1) {
      for (var other = 1u; other < TEAM; other++) {
        running = widened(running, offerOf(other));
        if (other == member) { sums = running; }
      }
    }
    let edges = edgeSums(ends, m);
    let product = (f32(m) * ends.energy + sums.z - 2 * sums.x + 2 * dot(edges, edges)) / (4 * f32(m) * f32(m));
    let error = product - 2 * agreement(ends, m, sums.x, edges);
    if ((m == 1 || error < least.x) && start + member <= widest) { least = vec2f(error, f32(m)); }
  }
  let best = u32(min(leastOfTeam(least).y, f32(max(widest, 1))));
  if (params.problem != UNUSED) { stateProblem(ends, best); }
  if (member != 0) { return; }
  words[wordsAt(params.halfWindow)] = best;
  words[wordsAt(params.mix) + MIX_COUNT] = 1;
  words[wordsAt(params.mix) + MIX_BOXES] = best;
  words[wordsAt(params.mix) + MIX_WEIGHTS] = bitcast<u32>(1.0f);
}

// The noise levels that a mix of boxes gives: the paper's (14) and (17), on the mirrored ẑ² of (11).
//
//   σ²(t) = Σ λ(m)·(ẑ²(t − m) + … + ẑ²(t + m) − ẑ²(t)) / 2m, over the boxes m with their weights λ

// The sum of the mirrored z over t − m…t + m.
fn windowSum(ends: Ends, t: i32, m: i32) -> f32 {
  let n = i32(params.symbols);
  let high = prefix(select(2 * n - 3 - t - m, t + m, t + m < n));
  let low = prefix(select(m - t, t - m - 1, t > m));
  return select(2 * ends.allButLast + ends.last - high, high, t + m < n) - select(ends.first - low, low, t > m);
}

@compute @team fn applyWindow() {
  let mean = bitcast<f32>(words[wordsAt(params.mean)]);
  let mixAt = wordsAt(params.mix);
  let count = words[mixAt + MIX_COUNT];
  let ends = readEnds();
  for (var t = 4 * member; t < params.symbols; t += 4 * TEAM) {
    let centres = four(params.zSquared, t) - mean;
    let times = vec4i(min(t + vec4u(0, 1, 2, 3), vec4u(params.symbols - 1)));
    var levels = vec4f(mean);
    for (var i = 0u; i < count; i++) {
      let m = i32(words[mixAt + MIX_BOXES + i]);
      let sums = vec4f(windowSum(ends, times.x, m), windowSum(ends, times.y, m), windowSum(ends, times.z, m), windowSum(ends, times.w, m));
      levels += (sums - centres) * (bitcast<f32>(words[mixAt + MIX_WEIGHTS + i]) / f32(2 * m));
    }
    setFour(params.noise, t, levels);
  }
}
