// The search for ṁ, the paper's (15): the m up to n/2 with the least squared error A(m, m) − 2·b(m), in the terms of
// src/estimators/windows/box-statistics.ts. Leaves the prefix sums, and box ṁ as the frame's mix.
// import estimators/boxes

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

@compute @workgroup_size(WORKGROUP_SIZE)
fn searchWindow(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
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
