// The forward recursion of the tracker's hidden Markov model (HMM), which docs/tracking.md describes:
//
//   α(t + 1) = Aᵀ·(α(t) ∘ b(t)) / c(t)
//
// α is the belief about the noise's state before a symbol, b each state's likelihood of that symbol, A the transition
// matrix, and c the sum of α ∘ b. This is the scaled form of Rabiner's tutorial (Proc. IEEE, 1989).
//
// A team's members each read one symbol, which is most of the work, and then all run the recursion over those symbols.

// One number for each state, or for each state's level.
alias States = mat2x4f;
const_assert HMM_STATES == 8;

fn filled(x: f32) -> States { return States(vec4f(x), vec4f(x)); }
fn each(a: States, b: States) -> States { return States(a[0] * b[0], a[1] * b[1]); }
fn over(a: States, b: States) -> States { return States(a[0] / b[0], a[1] / b[1]); }
fn total(x: States) -> f32 { return sum(x[0] + x[1]); }
fn atLeast(x: States, least: f32) -> States { return States(max(x[0], vec4f(least)), max(x[1], vec4f(least))); }
fn statesAt(region: u32, at: u32) -> States { return States(four(region, at), four(region, at + 4)); }

fn setStates(region: u32, at: u32, x: States) {
  setFour(region, at, x[0]);
  setFour(region, at + 4, x[1]);
}

// 2ˣ, but never so small that products of a few leave the range of f32.
fn flooredExp2(x: States) -> States {
  let bits = atLeast(x, LEAST_BITS);
  return States(exp2(bits[0]), exp2(bits[1]));
}

// The values after a step to either neighbour, or none.
fn stepped(x: States) -> States {
  let below = States(x[0].xxyz, vec4f(x[0].w, x[1].xyz));
  let above = States(vec4f(x[0].yzw, x[1].x), x[1].yzww);
  return x * (1 - 2 * HMM_STEP) + (below + above) * HMM_STEP;
}

// A level's likelihood is 2^(height − slope·distance²). `calm` is the chance that a symbol is no impulse.
struct Model {
  levels: States, shares: States, redraws: States, impulses: States, heights: States, slopes: States,
  calm: f32, reach: f32, steadyHeight: f32, steadySlope: f32,
}

var<private> model: Model;

fn heightsAt(levels: vec4f, widest: f32) -> vec4f {
  if (IS_BSC) { return log2(1 - levels); }
  return log2(widest / levels) * (DIMENSIONS / 2);
}

fn useModel() {
  let levels = statesAt(params.model, HMM_LEVELS);
  let wider = max(levels[0], levels[1]);
  let widest = max(max(wider.x, wider.y), max(wider.z, wider.w));
  let impulses = statesAt(params.model, HMM_IMPULSES);
  let steady = vec4f(value(params.model + HMM_STEADY));
  model = Model(
    levels, statesAt(params.model, HMM_SHARES), statesAt(params.model, HMM_REDRAWS), impulses,
    States(heightsAt(levels[0], widest), heightsAt(levels[1], widest)), States(slopesAt(levels[0]), slopesAt(levels[1])),
    1 - total(impulses), sqrt(HMM_REACH * widest), heightsAt(steady, widest).x, slopesAt(steady).x,
  );
}

fn likelihoodsAt(distance: f32) -> States { return flooredExp2(model.heights - model.slopes * distance); }

// What a symbol says. The likelihoods are cheaper to compute again on the way back than to store.
struct Reading {
  // Each level's likelihood, and that times its mean squared noise.
  likelihoods: States,
  squares: States,
  // Of a real sample, each level's likelihood if the nearer of ±1 was sent, and if the farther was. Of a complex one,
  // each axis's likelihood over that of its nearest point.
  first: States,
  second: States,
  symbol: Symbol,
  // The steady level's likelihood over that of the nearest point, and its mean squared noise.
  steady: vec2f,
}

fn readReal(t: u32) -> Reading {
  let y = value(params.samples + t);
  let gain = gainOf(t);
  let size = select(min(abs(y), model.reach + 2 * gain), 1, IS_BSC);
  let near = (size - gain) * (size - gain);
  let gap = 4 * size * gain;
  var pNear = 0.5;
  if (params.bitPriors != UNUSED) {
    let pZero = value(params.bitPriors + t);
    pNear = select(pZero, 1 - pZero, y < 0);
  }
  let first = likelihoodsAt(near);
  let second = likelihoodsAt(near + gap);
  let ifNear = first * pNear;
  let ifFar = second * (1 - pNear);
  let flipped = (1 - pNear) * exp2(max(-gap * model.steadySlope, LEAST_BITS));
  let symbol = Symbol(vec2f(select(size, -size, y < 0), 0), gain, vec2f(0), near);
  let steady = vec2f(pNear + flipped, near + gap * flipped / (pNear + flipped));
  return Reading(ifNear + ifFar, ifNear * near + ifFar * (near + gap), first, second, symbol, steady);
}

fn readComplex(t: u32) -> Reading {
  let symbol = readSymbol(t, model.reach);
  let pZero = bitPriorsOf(params.bitPriors, t);
  var first = filled(0);
  var second = first;
  var firstExcess = first;
  var secondExcess = first;
  for (var label = 0u; label < AXIS_POINTS; label++) {
    let excess = excessAt(symbol, label);
    let prior = priorAt(pZero, label);
    let onFirst = flooredExp2(model.slopes * -excess.x) * prior.x;
    let onSecond = flooredExp2(model.slopes * -excess.y) * prior.y;
    first += onFirst;
    second += onSecond;
    firstExcess += onFirst * excess.x;
    secondExcess += onSecond * excess.y;
  }
  let likelihoods = atLeast(each(likelihoodsAt(symbol.nearest), each(first, second)), exp2(LEAST_BITS));
  let noise = filled(symbol.nearest) + over(firstExcess, first) + over(secondExcess, second);
  return Reading(likelihoods, each(likelihoods, noise), first, second, symbol, weighSymbol(symbol, pZero, model.steadySlope));
}

fn readAt(t: u32) -> Reading {
  if (HAS_QUADRATURE) { return readComplex(t); }
  return readReal(t);
}

// Each state's likelihood: that of its own level, or of an impulse.
fn ofStates(likelihoods: States) -> States {
  return likelihoods * model.calm + filled(total(each(likelihoods, model.impulses)));
}

// The chain visits every `stride`-th symbol from the first, then from the second, and so on. The first `longRuns` of those
// runs have one symbol more than the `short` others.
struct Route { stride: f32, short: f32, longRuns: f32 }

fn routeOf(stride: u32) -> Route { return Route(f32(stride), f32(params.symbols / stride), f32(params.symbols % stride)); }

// Past the end it stays. Floats divide faster than integers, and the half keeps a quotient clear of whole numbers.
fn symbolOfVisit(anyVisit: u32, route: Route) -> u32 {
  let visit = f32(i32(min(anyVisit, params.symbols - 1)));
  let run = floor(max((visit + 0.5) / (route.short + 1), (visit + 0.5 - route.longRuns) / route.short));
  return u32(i32(run + route.stride * (visit - run * route.short - min(run, route.longRuns))));
}

fn advanced(belief: States, likelihoods: States) -> States {
  let weighed = each(belief, likelihoods);
  let leaving = each(weighed, model.redraws);
  return (stepped(weighed - leaving) + model.shares * total(leaving)) * (1 / total(weighed));
}

// Moves α over the members' symbols, given this member's b. Returns α as it was before this member's.
fn advanceTeam(belief: ptr<function, States>, likelihoods: States) -> States {
  var own = *belief;
  offerEight(likelihoods);
  *belief = advanced(*belief, eightOf(0));
  if (TEAM > 1) {
    for (var other = 1u; other < TEAM; other++) {
      if (other == member) { own = *belief; }
      *belief = advanced(*belief, eightOf(other));
    }
  }
  return own;
}

// The visits from one stored α to the next. The way back computes those in between again.
const SEGMENT = max(TEAM, CHECKPOINT_SPACING);

// Leaves each segment's first α in `checkpoints`, if that is used. Returns log₂ of the steady model's evidence over the
// chain's, and the steady model's sum of squared noise.
fn forward(route: Route, checkpoints: u32) -> vec2f {
  var belief = model.shares;
  var sums = vec4f(0);
  for (var first = 0u; first < params.symbols; first += TEAM) {
    if (checkpoints != UNUSED && first % SEGMENT == 0 && member == 0) { setStates(checkpoints, first / SEGMENT * HMM_STATES, belief); }
    let reading = readAt(symbolOfVisit(first + member, route));
    let likelihoods = ofStates(reading.likelihoods);
    let scale = 1 / total(each(advanceTeam(&belief, likelihoods), likelihoods));
    let steadyBits = model.steadyHeight - model.steadySlope * reading.symbol.nearest;
    let terms = vec4f(steadyBits + log2(max(reading.steady.x * scale, 0x1p-126)), reading.steady.y, 0, 0);
    sums = addInOrder(sums, select(vec4f(0), terms, first + member < params.symbols));
  }
  return sums.xy;
}
