// The HMM estimator. docs/decoders.md describes the model.
// A matrix holds one number for each of the eight states. The forward probabilities take 8N values of work space;
// the likelihoods are cheaper to compute twice than to store.
// import common/beliefs

const EVEN_BELIEF = mat2x4f(vec4f(0.125), vec4f(0.125));

struct States { levels: vec4f, heights: vec4f, nearSlopes: vec4f, farSlopes: vec4f }
// A sample's likelihoods if the nearer of ±1 was sent, and if the farther was.
struct Likelihoods { near: mat2x4f, far: mat2x4f }

var<private> maxDistance: f32;
var<private> wide: States;
var<private> narrow: States;

// E[y²] − 1, held within what the distance to the nearer of ±1 allows.
fn frameMean() -> f32 {
  var distances = vec4f(0);
  var powers = vec4f(0);
  for (var t = 0u; t < params.symbols; t += 4) {
    let size = select(vec4f(1), abs(clampedSamples(t)), areSent(t));
    distances += (size - 1) * (size - 1);
    powers += size * size - 1;
  }
  let total = clamp(sum(powers), sum(distances), 2 * sum(distances));
  let prior = min(params.assumedNoise, 4 * total / f32(params.symbols));
  return (total + PRIOR_SAMPLES * prior) / (f32(params.symbols) + PRIOR_SAMPLES);
}

fn fourStates(mean: f32, first: u32) -> States {
  let at = params.relativeLevels + first;
  let levels = usableNoise(mean * vec4f(tableFloat(at), tableFloat(at + 1), tableFloat(at + 2), tableFloat(at + 3)));
  let widest = usableNoise(vec4f(mean * tableFloat(params.relativeLevels)));
  let farSlopes = -LOG2_E * llrScaleAt(levels);
  if (IS_BSC) { return States(levels, 1 - levels, vec4f(0), farSlopes); }
  return States(levels, sqrt(widest / levels), -LOG2_E / 2 / levels, farSlopes);
}

fn nearLikelihoods(states: States, size: f32) -> vec4f {
  return states.heights * exp2(max(min((size - 1) * (size - 1), maxDistance) * states.nearSlopes, vec4f(NEAR_BITS)));
}

fn farFactors(states: States, size: f32) -> vec4f { return exp2(max(size * states.farSlopes, vec4f(FAR_BITS))); }

fn each(a: mat2x4f, b: mat2x4f) -> mat2x4f { return mat2x4f(a[0] * b[0], a[1] * b[1]); }
fn total(x: mat2x4f) -> f32 { return sum(x[0] + x[1]); }

fn likelihoods(size: f32) -> Likelihoods {
  let near = mat2x4f(nearLikelihoods(wide, size), nearLikelihoods(narrow, size));
  return Likelihoods(near, each(near, mat2x4f(farFactors(wide, size), farFactors(narrow, size))));
}

// The decoder's probability that the nearer of ±1 was sent.
fn probabilityOfNear(t: u32, y: f32) -> f32 {
  var ratio = 1.0;
  let bit = tables[params.bitOfSlot + t];
  if (params.extrinsic != UNUSED) { ratio = toRatio(vec4f(value(params.extrinsic + bit))).x; }
  if (params.decided != UNUSED) {
    let isOne = ((words[wordsAt(params.decided) + (bit >> 5)] >> (bit & 31)) & 1) != 0;
    ratio = exp(select(f32(DECISION_LLR), -f32(DECISION_LLR), isOne));
  }
  return clamp(select(ratio, 1.0, y < 0) / (ratio + 1), LEAST_PROBABILITY, 1 - LEAST_PROBABILITY);
}

fn nextBelief(weighed: mat2x4f) -> mat2x4f {
  return weighed * ((1 - f32(HMM_REDRAW)) / total(weighed)) + EVEN_BELIEF * f32(HMM_REDRAW);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hmm(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  for (var t = params.symbols; t < params.timeLength; t++) { setValue(params.beliefs + tables[params.bitOfSlot + t], CERTAIN.x); }
  var mean = params.assumedNoise;
  if (!IS_BSC) { mean = max(frameMean(), NOISE_FLOOR / tableFloat(params.relativeLevels + 7)); }
  maxDistance = MAX_DISTANCE * mean;
  wide = fourStates(mean, 0);
  narrow = fourStates(mean, 4);
  let meanState = vec4u(HMM_MEAN_STATE);
  let isMeanState = mat2x4f(vec4f(meanState == vec4u(0, 1, 2, 3)), vec4f(meanState == vec4u(4, 5, 6, 7)));
  let forwardAt = params.forward >> 2;

  var belief = EVEN_BELIEF;
  var stationaryBits = 0.0;
  var squaredNoise = 0.0;
  for (var t = 0u; t < params.symbols; t++) {
    let y = clamp(value(params.samples + t), -MAX_SAMPLE, MAX_SAMPLE);
    let pNear = probabilityOfNear(t, y);
    let given = likelihoods(abs(y));
    let far = given.far * (1 - pNear);
    let either = given.near * pNear + far;
    setValue(params.pNear + t, pNear);
    setQuad(forwardAt + 2 * t, belief[0]);
    setQuad(forwardAt + 2 * t + 1, belief[1]);
    let weighed = each(belief, either);
    belief = nextBelief(weighed);
    let stationary = total(each(either, isMeanState));
    stationaryBits += log2(stationary / total(weighed));
    let pFlipped = total(each(far, isMeanState)) / stationary;
    squaredNoise += select((abs(y) - 1) * (abs(y) - 1) + 4 * abs(y) * pFlipped, pFlipped, IS_BSC);
  }

  let odds = exp2(clamp(stationaryBits, -MAX_ODDS_BITS, MAX_ODDS_BITS));
  let pDrifting = 1 / (odds + 1);
  let pStationary = odds * pDrifting;
  let stationaryLevel = squaredNoise / f32(params.symbols);
  let stationaryScale = pStationary * llrScaleAt(vec4f(stationaryLevel)).x;
  belief = EVEN_BELIEF;
  for (var t = params.symbols - 1; t < params.symbols; t--) {
    let y = clamp(value(params.samples + t), -MAX_SAMPLE, MAX_SAMPLE);
    let pNear = value(params.pNear + t);
    let given = likelihoods(abs(y));
    let weights = each(belief, mat2x4f(quad(forwardAt + 2 * t), quad(forwardAt + 2 * t + 1)));
    let drifting = sign(y) * LN_2 * log2(total(each(weights, given.near)) / total(each(weights, given.far)));
    setValue(params.beliefs + tables[params.bitOfSlot + t], fromLlr(vec4f(pDrifting * drifting + stationaryScale * y)).x);
    let level = total(each(weights, mat2x4f(wide.levels, narrow.levels))) / total(weights);
    setValue(params.noise + t, pDrifting * level + pStationary * stationaryLevel);
    belief = nextBelief(each(belief, given.near * pNear + given.far * (1 - pNear)));
  }
}
