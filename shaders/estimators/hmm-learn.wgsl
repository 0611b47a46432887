// The counts that a backward pass gathers, and the step of expectation-maximisation (Baum and Welch) that turns them into
// a better model: each new parameter is (expected count + weight · starting value) / (expected total + weight).
// import estimators/hmm-forward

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
