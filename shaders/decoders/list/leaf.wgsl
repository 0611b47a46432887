// What a path can do at a leaf. It takes its best word, and offers its next best to a new path.
//
// A path's options are flips of single bits, or at a low-rate leaf whole words. Each has a key: its cost, with its number
// in place of the last five bits. So the least key is the best option, and says which that is.

const OPTION_NUMBER = i32(LARGEST_LEAF - 1);
const SIGN = i32(-0x80000000);
const QUAD_BITS = vec4u(1, 2, 4, 8);

// A leaf of src/decoders/list/leaves.ts, and where it stands in the tables.
struct Leaf { at: u32, kind: u32, size: u32, position: u32, informationBits: u32 }

// Besides its metric and its offer: the metric of the path that it would add to the list, by taking option `key`.
struct Path {
  key: i32,
  // What goes with every option: the weakest bit of a parity check, or the word that is given up. Its cost has a sign.
  pivot: i32,
  // The place that the path had before this leaf.
  parent: u32,
  word: u32,
}

var<private> leaf: Leaf;

fn readLeaf(at: u32) -> Leaf {
  return Leaf(
    at,
    tables[at + LEAF_FIELD_KIND],
    tables[at + LEAF_FIELD_SIZE],
    tables[at + LEAF_FIELD_POSITION],
    tables[at + LEAF_FIELD_INFORMATION_BITS],
  );
}

// The words of a path's state, the busiest first. Its records follow.
const METRIC = 0u;
const OFFER = 1u;
const KEY = 2u;
const PIVOT = 3u;
const PARENT = 4u;
const WORD = 5u;
const HISTORY = 6u;

fn metricAt(place: u32) -> f32 { return bitcast<f32>(pathWord(place, METRIC)); }
fn setMetric(place: u32, metric: f32) { setPathWord(place, METRIC, bitcast<u32>(metric)); }
fn offerAt(place: u32) -> f32 { return bitcast<f32>(pathWord(place, OFFER)); }
fn setOffer(place: u32, offer: f32) { setPathWord(place, OFFER, bitcast<u32>(offer)); }

fn pathAt(place: u32) -> Path {
  return Path(bitcast<i32>(pathWord(place, KEY)), bitcast<i32>(pathWord(place, PIVOT)), pathWord(place, PARENT), pathWord(place, WORD));
}

// The latest information bits, for the precoder.
fn historyAt(place: u32) -> vec2u { return vec2u(pathWord(place, HISTORY), pathWord(place, HISTORY + 1)); }

fn setHistory(place: u32, history: vec2u) {
  setPathWord(place, HISTORY, history.x);
  setPathWord(place, HISTORY + 1, history.y);
}

fn costOf(key: i32) -> f32 { return bitcast<f32>(key & ~OPTION_NUMBER); }
fn offerFor(metric: f32, key: i32, pivot: i32) -> f32 { return metric + (costOf(key) + costOf(pivot)); }

fn setPath(place: u32, metric: f32, path: Path) {
  setPathWord(place, KEY, bitcast<u32>(path.key));
  setPathWord(place, PIVOT, bitcast<u32>(path.pivot));
  setPathWord(place, PARENT, path.parent);
  setPathWord(place, WORD, path.word);
  setMetric(place, metric);
  setOffer(place, offerFor(metric, path.key, path.pivot));
}

fn keysOf(costs: vec4f, numbers: vec4i) -> vec4i { return (bitcast<vec4i>(costs) & vec4i(~(SIGN | OPTION_NUMBER))) | numbers; }
fn least(x: vec4i) -> i32 { return min(min(x.x, x.y), min(x.z, x.w)); }
fn bitOf(key: i32) -> u32 { return 1u << u32(key & OPTION_NUMBER); }
fn wordOf(option: i32) -> u32 { return tables[leaf.at + LEAF_FIELDS + u32(option & OPTION_NUMBER)]; }

// A path's options' costs take the place of its beliefs, which are not read again. Eight options need a quad more.
fn costsAt(place: u32, index: u32) -> u32 {
  let own = beliefsOf(leaf.size, place) + index;
  return select(own, firstBelief + place, 4 * index >= leaf.size);
}

fn optionCount() -> u32 { return select(leaf.size, 1u << leaf.informationBits, leaf.kind == LEAF_LOW_RATE); }

// Four keys of the path that entered the leaf in this place.
fn optionKeys(place: u32, i: u32) -> vec4i { return keysOf(treeQuad(costsAt(place, i)), i32(4 * i) + vec4i(0, 1, 2, 3)); }

fn nextKey(place: u32, after: i32) -> i32 {
  let options = optionCount();
  var best = vec4i(NO_OPTION);
  for (var i = 0u; 4 * i < options; i++) {
    let keys = optionKeys(place, i);
    best = min(best, select(best, keys, keys > vec4i(after)));
  }
  return least(best);
}

// Shifts into `bits` what each of a leaf's rows makes of a word and a history.
fn applyRows(firstField: u32, endField: u32, word: u32, history: vec2u, bits: vec2u) -> vec2u {
  var shifted = bits;
  for (var row = leaf.at + tables[leaf.at + firstField]; row < leaf.at + tables[leaf.at + endField]; row += LEAF_ROW_WORDS) {
    let covered = (word & tables[row]) ^ (history.x & tables[row + 1]) ^ (history.y & tables[row + 2]);
    shifted = 2 * shifted + vec2u(countOneBits(covered) & 1, shifted.x >> 31);
  }
  return shifted;
}

fn offsetOf(place: u32) -> u32 {
  if (!IS_PRECODED) { return 0; }
  return applyRows(LEAF_FIELD_OFFSET_ROWS, LEAF_FIELD_HISTORY_ROWS, 0, historyAt(place), vec2u(0)).x;
}

// What it costs to follow a belief.
fn costOfAgreeing(beliefs: vec4f) -> vec4f { return costOfZero(select(beliefs, opposite(beliefs), beliefs < NEUTRAL)); }

fn scoreRateZero(place: u32) {
  let word = offsetOf(place);
  let first = beliefsOf(leaf.size, place);
  var cost = vec4f(0);
  for (var i = 0u; 4 * i < leaf.size; i++) {
    var beliefs = treeQuad(first + i);
    if (IS_PRECODED) { beliefs = flipped(beliefs, word >> (4 * i)); }
    cost += costOfZero(beliefs);
  }
  setPathWord(place, PARENT, place);
  setPathWord(place, WORD, word);
  setMetric(place, metricAt(place) + sum(cost));
}

fn costAgainst(strengths: vec4f, against: u32, bits: vec4u) -> vec4f {
  return select(vec4f(0), strengths, (vec4u(against) & bits) != vec4u(0));
}

fn scoreLowRate(place: u32) {
  let offset = offsetOf(place);
  let first = beliefsOf(leaf.size, place);
  let options = 1i << leaf.informationBits;
  var agreeing: vec4f;
  var best = vec4i(NO_OPTION);
  var second = best;
  // Four options at a time, the first four last: their costs overwrite the beliefs.
  for (var option = (options - 1) & ~3; option >= 0; option -= 4) {
    let numbers = option + vec4i(0, 1, 2, 3);
    let base = offset ^ wordOf(option);
    let candidates = vec4u(base) ^ vec4u(0, wordOf(1), wordOf(2 & (options - 1)), wordOf(3 & (options - 1)));
    var costs = mat4x4f();
    var bits = QUAD_BITS;
    var weight = 1u;
    agreeing = vec4f(0);
    for (var i = 0u; 4 * i < leaf.size; i++) {
      let beliefs = treeQuad(first + i);
      let llrs = toLlr(beliefs);
      let against = candidates ^ vec4u(weight * hardBits(beliefs));
      let strengths = abs(llrs);
      agreeing += costOfAgreeing(beliefs);
      costs += mat4x4f(
        costAgainst(strengths, against.x, bits),
        costAgainst(strengths, against.y, bits),
        costAgainst(strengths, against.z, bits),
        costAgainst(strengths, against.w, bits),
      );
      bits *= 16;
      weight *= 16;
    }
    let totals = vec4f(sum(costs[0]), sum(costs[1]), sum(costs[2]), sum(costs[3]));
    let known = select(vec4f(costOf(NO_OPTION)), totals, numbers < vec4i(options));
    setTreeQuad(select(first, firstBelief + place, option > 0), known);
    let keys = keysOf(known, numbers);
    second = min(second, max(best, keys));
    best = min(best, keys);
  }
  let chosen = least(best);
  let next = least(select(best, second, best == vec4i(chosen)));
  setPath(place, metricAt(place) + (sum(agreeing) + costOf(chosen)), Path(next, chosen | SIGN, place, offset ^ wordOf(chosen)));
}

// For rate-1 and single-parity-check leaves.
fn scoreFlips(place: u32) {
  let first = beliefsOf(leaf.size, place);
  var agreeing = vec4f(0);
  var word = 0u;
  var weight = 1u;
  var numbers = vec4i(0, 1, 2, 3);
  var best = vec4i(NO_OPTION);
  var second = best;
  for (var i = 0u; 4 * i < leaf.size; i++) {
    let beliefs = treeQuad(first + i);
    let llrs = toLlr(beliefs);
    let keys = keysOf(llrs, numbers);
    setTreeQuad(first + i, llrs);
    agreeing += costOfAgreeing(beliefs);
    word += weight * hardBits(beliefs);
    second = min(second, max(best, keys));
    best = min(best, keys);
    weight *= 16;
    numbers += 4;
  }
  let weakest = least(best);
  var cost = sum(agreeing);
  var path = Path(weakest, 0, place, word);
  if (leaf.kind == LEAF_SINGLE_PARITY) {
    let fails = -i32((countOneBits(word) ^ offsetOf(place)) & 1);
    cost += costOf(weakest & fails);
    let next = least(select(best, second, best == vec4i(weakest)));
    path = Path(next, weakest | (SIGN & fails), place, word ^ (bitOf(weakest) & bitcast<u32>(fails)));
  }
  setPath(place, metricAt(place) + cost, path);
}

// Puts the path that `source` offers in `place`. Both then offer the next option.
fn takeOffer(source: u32, place: u32) {
  // with IS_WEIGHED
  dropPath(place);
  // end with
  let path = pathAt(source);
  let next = nextKey(path.parent, path.key);
  var child = Path(next, path.pivot, path.parent, path.word ^ bitOf(path.key));
  if (leaf.kind == LEAF_LOW_RATE) {
    child.key = NO_OPTION;
    child.word = path.word ^ wordOf(path.key ^ path.pivot);
  } else if (leaf.kind == LEAF_SINGLE_PARITY) {
    child.pivot ^= SIGN;
    child.word ^= bitOf(path.pivot);
  }
  setPath(place, offerAt(source), child);
  if (IS_PRECODED) { setHistory(place, historyAt(source)); }
  setPathWord(source, KEY, bitcast<u32>(next));
  setOffer(source, offerFor(metricAt(source), next, path.pivot));
}
