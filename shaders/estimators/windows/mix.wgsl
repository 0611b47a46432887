// W²SCAN's quadratic program (QP), the paper's (21): the weights λ ≥ 0 that sum to 1 and minimise λᵀAλ − 2bᵀλ.
// It chooses boxes as src/estimators/windows/solve-window.ts does, and weighs them by Wolfe's method:
// solve without the bounds, and if a weight turns negative, stop where it reaches 0 and drop that box.
// A team shares the search for the next box, and its first member does the small solve.

const GRADIENT_TOLERANCE = 2e-6;
const LEAST_PIVOT = 1e-7;

var<private> ends: Ends;
var<private> count: u32;

// The solver's arrays lie in the region `solver`, since a card has too few registers for them.
const WEIGHTS = MAX_BOXES;
const PROPOSED = 2 * MAX_BOXES;
const TRIANGLE = 3 * MAX_BOXES;

fn held(at: u32) -> f32 { return value(params.solver + at); }
fn hold(at: u32, x: f32) { setValue(params.solver + at, x); }
fn box(i: u32) -> u32 { return u32(held(i)); }

fn setBox(i: u32, halfWidth: u32, weight: f32) {
  hold(i, f32(halfWidth));
  hold(WEIGHTS + i, weight);
}

// c(d) and s(d) lie side by side.
fn once(d: u32) -> f32 { return value(params.sums + 2 * d); }
fn twice(d: u32) -> f32 { return value(params.sums + 2 * d + 1); }

fn crossTerms(a: u32, b: u32) -> f32 {
  return f32(min(a, b)) * ends.energy + (twice(a + b + 1) - twice(max(a, b) - min(a, b)));
}

fn product(a: u32, b: u32) -> f32 {
  return (crossTerms(a, b) - once(a) - once(b) + 2 * dot(edgeSums(ends, a), edgeSums(ends, b))) / (4 * f32(a) * f32(b));
}

fn boxAgreement(m: u32) -> f32 { return agreement(ends, m, once(m), edgeSums(ends, m)); }

// Returns 0 at the optimum.
fn steepestBox(widest: u32, tolerance: f32) -> u32 {
  // The terms of A that depend on one box at a time are summed over the mix once.
  var mixed = vec4f(0);
  for (var i = 0u; i < count; i++) {
    let width = box(i);
    mixed += vec4f(1, once(width), edgeSums(ends, width)) * (held(WEIGHTS + i) / f32(width));
  }
  var least = vec2f(NO_BOX);
  var leastChosen = NO_BOX;
  for (var m = 1 + member; m <= widest; m += TEAM) {
    let c = once(m);
    let edges = edgeSums(ends, m);
    var total = 2 * dot(edges, mixed.zw) - c * mixed.x - mixed.y;
    var chosen = false;
    for (var i = 0u; i < count; i++) {
      let width = box(i);
      total += crossTerms(m, width) * (held(WEIGHTS + i) / f32(width));
      chosen |= width == m;
    }
    let gradient = total / f32(4 * m) - agreement(ends, m, c, edges);
    if (chosen) { leastChosen = min(leastChosen, gradient); }
    if (gradient < least.x) { least = vec2f(gradient, f32(m)); }
  }
  least = leastOfTeam(least);
  leastChosen = leastOfTeam(vec2f(leastChosen)).x;
  return u32(select(0, least.y, least.x < leastChosen - tolerance));
}

// The place of an entry in the reduced Hessian's lower triangle.
fn entry(row: u32, column: u32) -> u32 { return TRIANGLE + ((row * (row + 1)) >> 1) + column; }

// The best weights that sum to 1, by Cholesky on the differences from the first box. False if those are dependent.
fn propose(scale: f32) -> bool {
  let first = box(0);
  let corner = product(first, first);
  let firstSlope = boxAgreement(first) - corner;
  for (var i = 1u; i < count; i++) {
    let own = box(i);
    let withFirst = product(own, first);
    hold(entry(i, 0), withFirst);
    var slope = (boxAgreement(own) - withFirst - firstSlope) / scale;
    for (var j = 1u; j <= i; j++) {
      var x = ((product(own, box(j)) - withFirst) - (held(entry(j, 0)) - corner)) / scale;
      for (var k = 1u; k < j; k++) { x -= held(entry(i, k)) * held(entry(j, k)); }
      if (j < i) {
        x /= held(entry(j, j));
        slope -= x * held(PROPOSED + j);
      } else {
        if (x < LEAST_PIVOT) { return false; }
        x = sqrt(x);
        hold(PROPOSED + i, slope / x);
      }
      hold(entry(i, j), x);
    }
  }
  var rest = 1.0;
  for (var i = count - 1; i > 0; i--) {
    var weight = held(PROPOSED + i);
    for (var j = i + 1; j < count; j++) { weight -= held(entry(j, i)) * held(PROPOSED + j); }
    weight /= held(entry(i, i));
    hold(PROPOSED + i, weight);
    rest -= weight;
  }
  hold(PROPOSED, rest);
  return true;
}

// Moves towards the proposed weights. Returns true on arrival, and false after dropping a box on the way.
fn approach() -> bool {
  var reach = 1.0;
  var blocking = count;
  for (var i = 0u; i < count; i++) {
    let weight = held(WEIGHTS + i);
    let proposed = held(PROPOSED + i);
    let limit = min(weight / max(weight - proposed, 1e-30), 1);
    if (proposed <= 0 && limit <= reach) {
      reach = limit;
      blocking = i;
    }
  }
  var kept = 0u;
  for (var i = 0u; i < count; i++) {
    if (i == blocking) { continue; }
    setBox(kept, box(i), max(mix(held(WEIGHTS + i), held(PROPOSED + i), reach), 0));
    kept++;
  }
  let arrived = kept == count;
  count = kept;
  return arrived;
}

const SEARCHING = 0u;
const SOLVED = 1u;
const FAILED = 2u;

fn addBox(entering: u32, scale: f32) -> u32 {
  if (entering == 0) { return SOLVED; }
  if (count == MAX_BOXES) { return FAILED; }
  setBox(count, entering, 0);
  count++;
  for (var arrived = false; !arrived; arrived = approach()) {
    // A box that f32 cannot tell from a mix of the others has nothing to add.
    if (!propose(scale)) { return SOLVED; }
  }
  return select(SOLVED, SEARCHING, box(count - 1) == entering);
}

fn solveMix(start: u32, widest: u32) -> bool {
  let scale = max(product(start, start), ends.energy / f32(4 * start));
  var status = agreed(select(SEARCHING, SOLVED, scale < 1e-30));
  for (var round = 0u; round < MAX_ROUNDS && status == SEARCHING; round++) {
    syncTeam();
    let entering = steepestBox(widest, GRADIENT_TOLERANCE * scale);
    syncTeam();
    var own = status;
    if (member == 0) { own = addBox(entering, scale); }
    status = agreed(own);
    count = agreed(count);
  }
  return status == SOLVED;
}

fn sumCorrelations(last: u32) {
  var sums = vec2f(0);
  for (var start = 0u; start <= last; start += TEAM) {
    let d = start + member;
    offer(vec4f(select(correlation(min(d, last)), 0, d == 0)));
    for (var other = 0u; other < TEAM; other++) {
      sums += vec2f(offerOf(other).x, sums.x);
      if (other == member && d <= last) {
        setValue(params.sums + 2 * d, sums.x);
        setValue(params.sums + 2 * d + 1, sums.y);
      }
    }
  }
  syncTeam();
}

// Replaces box ṁ by the best mix. If that fails the box stays, and the failure is counted.
@compute @team fn mixBoxes() {
  let start = agreed(words[wordsAt(params.halfWindow)]);
  let widest = widestBox(start, params.alpha);
  sumCorrelations(2 * widest + 1);
  ends = readEnds();
  count = 1;
  if (member == 0) { setBox(0, start, 1); }
  let isSolved = solveMix(start, widest);
  if (member != 0) { return; }
  if (!isSolved) {
    words[wordsAt(params.outcome) + OUTCOME_QP_FAILURES]++;
    return;
  }
  let mixAt = wordsAt(params.mix);
  words[mixAt + MIX_COUNT] = count;
  for (var i = 0u; i < count; i++) {
    words[mixAt + MIX_BOXES + i] = box(i);
    words[mixAt + MIX_WEIGHTS + i] = bitcast<u32>(held(WEIGHTS + i));
  }
}
