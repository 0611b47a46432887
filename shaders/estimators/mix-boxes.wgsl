// W²SCAN's QP, the paper's (21). It chooses boxes as src/estimate/box-mix.ts does, and weighs them by Wolfe's method:
// solve without the bounds, and if a weight turns negative, stop where it reaches 0 and drop that box.
// A team shares the search for the next box, and each member repeats the small solve.
// import estimators/boxes

const GRADIENT_TOLERANCE = 2e-6;
const LEAST_PIVOT = 1e-7;

var<private> ends: Ends;
var<private> count: u32;
var<private> boxes: array<u32, MAX_BOXES>;
var<private> weights: array<f32, MAX_BOXES>;
var<private> proposed: array<f32, MAX_BOXES>;
// The lower triangle of the reduced Hessian, row by row.
var<private> triangle: array<f32, MAX_BOXES * (MAX_BOXES + 1) / 2>;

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
    mixed += vec4f(1, once(boxes[i]), edgeSums(ends, boxes[i])) * (weights[i] / f32(boxes[i]));
  }
  var least = vec2f(NO_BOX);
  var leastChosen = NO_BOX;
  for (var m = 1 + member; m <= widest; m += TEAM) {
    let c = once(m);
    let edges = edgeSums(ends, m);
    var total = 2 * dot(edges, mixed.zw) - c * mixed.x - mixed.y;
    var chosen = false;
    for (var i = 0u; i < count; i++) {
      let box = boxes[i];
      total += crossTerms(m, box) * (weights[i] / f32(box));
      chosen |= box == m;
    }
    let gradient = total / f32(4 * m) - agreement(ends, m, c, edges);
    if (chosen) { leastChosen = min(leastChosen, gradient); }
    if (gradient < least.x) { least = vec2f(gradient, f32(m)); }
  }
  least = leastOfTeam(least);
  leastChosen = leastOfTeam(vec2f(leastChosen)).x;
  return u32(select(0, least.y, least.x < leastChosen - tolerance));
}

fn entry(row: u32, column: u32) -> u32 { return ((row * (row + 1)) >> 1) + column; }

// The best weights that sum to 1, by Cholesky on the differences from the first box. False if those are dependent.
fn propose(scale: f32) -> bool {
  let corner = product(boxes[0], boxes[0]);
  let firstSlope = boxAgreement(boxes[0]) - corner;
  for (var i = 1u; i < count; i++) {
    let withFirst = product(boxes[i], boxes[0]);
    triangle[entry(i, 0)] = withFirst;
    var slope = (boxAgreement(boxes[i]) - withFirst - firstSlope) / scale;
    for (var j = 1u; j <= i; j++) {
      var x = ((product(boxes[i], boxes[j]) - withFirst) - (triangle[entry(j, 0)] - corner)) / scale;
      for (var k = 1u; k < j; k++) { x -= triangle[entry(i, k)] * triangle[entry(j, k)]; }
      if (j < i) {
        x /= triangle[entry(j, j)];
        slope -= x * proposed[j];
      } else {
        if (x < LEAST_PIVOT) { return false; }
        x = sqrt(x);
        proposed[i] = slope / x;
      }
      triangle[entry(i, j)] = x;
    }
  }
  proposed[0] = 1;
  for (var i = count - 1; i > 0; i--) {
    for (var j = i + 1; j < count; j++) { proposed[i] -= triangle[entry(j, i)] * proposed[j]; }
    proposed[i] /= triangle[entry(i, i)];
    proposed[0] -= proposed[i];
  }
  return true;
}

// Moves towards the proposed weights. Returns true on arrival, and false after dropping a box on the way.
fn approach() -> bool {
  var reach = 1.0;
  var blocking = count;
  for (var i = 0u; i < count; i++) {
    let limit = weights[i] / max(weights[i] - proposed[i], 1e-30);
    if (proposed[i] <= 0 && limit <= reach) {
      reach = limit;
      blocking = i;
    }
  }
  var kept = 0u;
  for (var i = 0u; i < count; i++) {
    if (i == blocking) { continue; }
    weights[kept] = max(mix(weights[i], proposed[i], reach), 0);
    boxes[kept] = boxes[i];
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
  boxes[count] = entering;
  weights[count] = 0;
  count++;
  for (var arrived = false; !arrived; arrived = approach()) {
    // A box that f32 cannot tell from a mix of the others has nothing to add.
    if (!propose(scale)) { return SOLVED; }
  }
  return select(SOLVED, SEARCHING, boxes[count - 1] == entering);
}

fn solveMix(start: u32, widest: u32) -> bool {
  let scale = max(product(start, start), ends.energy / f32(4 * start));
  var status = agreed(select(SEARCHING, SOLVED, scale < 1e-30));
  for (var round = 0u; round < MAX_ROUNDS && status == SEARCHING; round++) {
    status = agreed(addBox(steepestBox(widest, GRADIENT_TOLERANCE * scale), scale));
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
@compute @workgroup_size(WORKGROUP_SIZE)
fn mixBoxes(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let start = agreed(words[wordsAt(params.halfWindow)]);
  // The margin keeps a whole α·ṁ whole when α is rounded to f32.
  let widest = min(u32(params.alpha * f32(start) * 1.0000002), params.symbols - 1);
  sumCorrelations(2 * widest + 1);
  ends = readEnds();
  count = 1;
  boxes[0] = start;
  weights[0] = 1;
  let isSolved = solveMix(start, widest);
  if (member != 0) { return; }
  if (!isSolved) {
    words[wordsAt(params.outcome) + OUTCOME_QP_FAILURES]++;
    return;
  }
  let mixAt = wordsAt(params.mix);
  words[mixAt + MIX_COUNT] = count;
  for (var i = 0u; i < count; i++) {
    words[mixAt + MIX_BOXES + i] = boxes[i];
    words[mixAt + MIX_WEIGHTS + i] = bitcast<u32>(weights[i]);
  }
}
