// The counts that a backward pass gathers, and the step of expectation-maximisation (Baum and Welch) that turns them into
// a better model: each new parameter is (expected count + weight · starting value) / (expected total + weight).

// For each level: its symbols, their squared noise, and the impulses among them. For each state: its symbols, and the
// redraws out of it and into it. Impulses and redraws lack the factor that the model gives them.
struct Counts { symbols: States, squares: States, impulses: States, stays: States, leaves: States, arrivals: States }

var<private> counts: Counts;

// Adds the members' terms from the last to the first, which is the order in which one invocation meets them.
fn count(total: ptr<private, States>, term: States) {
  offerEight(term);
  if (TEAM > 1) { for (var other = TEAM - 1; other > 0; other--) { *total += eightOf(other); } }
  *total += eightOf(0);
}

// The level that a squared distance stands for. A flip on the BSC is one of 4.
const LEVEL_OF_SQUARE = select(1 / DIMENSIONS, 0.25, IS_BSC);

fn priorOf(field: u32) -> States {
  var values: States;
  for (var s = 0u; s < HMM_STATES; s++) { values[s >> 2][s & 3] = tableFloat(params.prior + field + s); }
  return values;
}

// Counts over totals, after `weight` more observations that agree with `prior`.
fn blended(counted: States, totals: States, prior: States, weight: f32) -> States {
  return over(counted + prior * weight, totals + filled(weight));
}

// `onward` is the whole frame's likelihood by its first state, which was drawn from the shares too.
fn learn(onward: States) {
  let symbols = f32(params.symbols);
  let leaves = each(counts.leaves, model.redraws);
  let arrivals = each(counts.arrivals + onward, model.shares);
  let impulses = each(counts.impulses, model.impulses);
  let start = priorOf(HMM_LEVELS) * value(params.model + HMM_GAIN);
  let levels = blended(counts.squares * LEVEL_OF_SQUARE, counts.symbols, start, params.levelWeight);
  let meanStay = (symbols + HMM_REDRAW_WEIGHT) / (total(leaves) + HMM_REDRAW_WEIGHT * tableFloat(params.prior + HMM_REDRAWS));
  setStates(params.model, HMM_LEVELS, States(usableNoise(levels[0]), usableNoise(levels[1])));
  setStates(params.model, HMM_SHARES, blended(arrivals, filled(total(arrivals)), priorOf(HMM_SHARES), HMM_SHARE_WEIGHT));
  setStates(params.model, HMM_IMPULSES, blended(impulses, filled(symbols), priorOf(HMM_IMPULSES), HMM_IMPULSE_WEIGHT));
  // Each state counts one more stay, of the frame's mean length.
  setStates(params.model, HMM_REDRAWS, over(leaves + filled(1), counts.stays + filled(meanStay)));
  setValue(params.model + HMM_PENALTY, HMM_FITTED_BITS);
}

// One forward-backward pass of the tracker: LLRs if they are wanted, and with LEARNS a noise track and a step of
// expectation-maximisation. The backward recursion, with the names of forward.wgsl, is
//
//   β(t) = A·(β(t + 1) ∘ b(t + 1) / c(t + 1))
//
// α(t) ∘ β(t) is then the state's distribution given every other symbol. A bit's likelihoods are averaged over it.

// The two models' posterior probabilities, and the steady one's level.
var<private> pSteady: f32;
var<private> pDrifting: f32;
var<private> steadyLevel: f32;
var<private> steadySlope: f32;

// The two models' LLRs, given in bits, mixed by their posterior odds.
fn mixedLlr(drifting: f32, steady: f32) -> f32 {
  return pDrifting * LN_2 * drifting + pSteady * clamp(steady * LN_2, -HMM_MAX_STEADY_LLR, HMM_MAX_STEADY_LLR);
}

// A card need not give x / x = 1 or log₂ 1 = 0, and a sample that says nothing must keep an LLR of 0.
fn bitsOfOdds(zero: f32, one: f32) -> f32 { return select(log2(zero / one), 0, zero == one); }

fn demapReal(t: u32, reading: Reading, weights: States) {
  let y = reading.symbol.values.x;
  let drifting = bitsOfOdds(total(each(weights, reading.first)), total(each(weights, reading.second)));
  setValue(params.llrs + t, mixedLlr(select(drifting, -drifting, y < 0), 4 * y * reading.symbol.gain * steadySlope));
}

// The other axis helps to tell the level, with the decoder's priors. Those about a bit's own axis are left out.
fn demapComplex(t: u32, reading: Reading, weights: States) {
  let ofNearest = each(weights, likelihoodsAt(reading.symbol.nearest));
  for (var axis = 0u; axis < AXES; axis++) {
    var otherAxis = reading.second;
    if (axis == 1) { otherAxis = reading.first; }
    let ofLevels = atLeast(each(ofNearest, otherAxis), HMM_LEAST_WEIGHT);
    // The columns are the drifting model's and the steady one's.
    var zeros = filled(0);
    var ones = zeros;
    for (var label = 0u; label < AXIS_POINTS; label++) {
      let excess = excessAt(reading.symbol, label)[axis];
      let drifting = total(each(ofLevels, flooredExp2(model.slopes * -excess)));
      let steady = exp2(max(-steadySlope * excess, LEAST_BITS));
      let isOne = vec4f(lowFour(label));
      zeros += mat2x4f(drifting * (1 - isOne), steady * (1 - isOne));
      ones += mat2x4f(drifting * isOne, steady * isOne);
    }
    for (var bit = 0u; bit < AXIS_BITS; bit++) {
      let llr = mixedLlr(bitsOfOdds(zeros[0][bit], ones[0][bit]), bitsOfOdds(zeros[1][bit], ones[1][bit]));
      setValue(params.llrs + slotOf(t, axis, bit), llr);
    }
  }
}

// β at a symbol, from `onward`: the likelihood of the later symbols by the next state.
fn steppedBack(onward: States) -> States {
  let ifKept = stepped(onward);
  return ifKept + each(model.redraws, filled(total(each(onward, model.shares))) - ifKept);
}

// Moves `onward` back over the members' symbols from visit `first` on, given this member's b / c. Returns it as it was
// after this member's.
fn retreatTeam(onward: ptr<function, States>, first: u32, scaled: States) -> States {
  var own = *onward;
  offerEight(scaled);
  if (TEAM > 1) {
    for (var other = min(TEAM, params.symbols - first) - 1; other > 0; other--) {
      *onward = each(eightOf(other), steppedBack(*onward));
      if (other == member + 1) { own = *onward; }
    }
  }
  *onward = each(eightOf(0), steppedBack(*onward));
  return own;
}

// Gives each member's symbol its results. `before` is its α.
fn visitBack(onward: ptr<function, States>, first: u32, route: Route, before: States) {
  let isSent = TEAM == 1 || first + member < params.symbols;
  let t = symbolOfVisit(first + member, route);
  let reading = readAt(t);
  let likelihoods = ofStates(reading.likelihoods);
  let scale = select(0, 1 / total(each(before, likelihoods)), isSent);
  let later = retreatTeam(onward, first, likelihoods * scale);
  let after = steppedBack(later);
  let own = each(before, after);
  // Each level's chance at this symbol, by all the others.
  let weights = (own * model.calm + model.impulses * total(own)) * scale;
  if (params.llrs != UNUSED && isSent) {
    if (HAS_QUADRATURE) { demapComplex(t, reading, weights); } else { demapReal(t, reading, weights); }
  }
  if (!LEARNS) { return; }
  if (params.noise != UNUSED && isSent) {
    let level = total(each(each(weights, reading.likelihoods), model.levels));
    setValue(params.noise + t, pSteady * steadyLevel + pDrifting * level);
  }
  let filtered = each(before, likelihoods) * scale;
  count(&counts.symbols, each(weights, reading.likelihoods));
  count(&counts.squares, each(weights, reading.squares));
  count(&counts.impulses, reading.likelihoods * (total(own) * scale));
  count(&counts.stays, each(filtered, after));
  count(&counts.leaves, filtered * total(each(later, model.shares)));
  count(&counts.arrivals, later * total(each(filtered, model.redraws)));
}

fn checkpointOf(segment: u32) -> States {
  var belief: States;
  if (member == 0) { belief = statesAt(params.checkpoints, segment * HMM_STATES); }
  offerEight(belief);
  return eightOf(0);
}

// The α of a segment's first visit, while its second has its turn.
var<private> waiting: States;
const_assert CHECKPOINT_SPACING <= 2;

// This member's α, for the visits from `first` on. It is called from the last visit to the first.
fn beliefAt(first: u32, route: Route) -> States {
  if (TEAM > 1) {
    var belief = checkpointOf(first / SEGMENT);
    return advanceTeam(&belief, ofStates(readAt(symbolOfVisit(first + member, route)).likelihoods));
  }
  if (SEGMENT == 1) { return checkpointOf(first); }
  if (first % 2 == 1 || first + 1 == params.symbols) { waiting = checkpointOf(first / 2); }
  if (first % 2 == 0) { return waiting; }
  return advanced(waiting, ofStates(readAt(symbolOfVisit(first - 1, route)).likelihoods));
}

@compute @team fn hmmPass() {
  useModel();
  let route = routeOf(u32(value(params.model + HMM_STRIDE)));
  let sums = forward(route, params.checkpoints);
  let odds = exp2(clamp(sums.x + value(params.model + HMM_PENALTY), -HMM_MAX_ODDS_BITS, HMM_MAX_ODDS_BITS));
  steadyLevel = usableNoise(vec4f(sums.y * LEVEL_OF_SQUARE / f32(params.symbols))).x;
  steadySlope = slopesAt(vec4f(steadyLevel)).x;
  pDrifting = 1 / (odds + 1);
  pSteady = odds * pDrifting;

  var onward = filled(1);
  for (var end = (params.symbols + TEAM - 1) & ~(TEAM - 1); end > 0; end -= TEAM) {
    visitBack(&onward, end - TEAM, route, beliefAt(end - TEAM, route));
  }
  if (!LEARNS) { return; }
  syncTeam();
  if (member != 0) { return; }
  learn(onward);
  setValue(params.model + HMM_STEADY, steadyLevel);
}
