// Successive cancellation list decoding (Tal and Vardy, 2015), with a path's metric summed from its LLRs (Balatsoukas-Stimming
// et al., 2015): deciding 0 against an LLR λ costs ln(1 + e^−λ). The descent ends at rate-0, repetition, single-parity-check and
// rate-1 nodes, which are the leaves here. It takes one frame at a time.

/** The least gap at any leaf between the best path and the worst, where the list had to drop some. */
let narrowest: f32 = 0;

/** Leaves each path's codeword in its record of the root, and returns the number of paths. */
function followPaths(): usize {
  store<f32>(METRIC, 0);
  store<u32>(HISTORY_LOW, 0);
  store<u32>(HISTORY_HIGH, 0);
  narrowest = MAX_LLR;
  if (params.IS_WEIGHED) startDropping();
  let count: usize = 1;
  let top = length / 2;
  for (let entry = params.leaves, end: usize = 0, index: usize = 0; end < length; index++) {
    const leaf = changetype<Leaf>(entry);
    goDown(leaf, top, count);
    scoreLeaf(leaf, count);
    if (leaf.informationBits > 0) {
      const words = count << min(leaf.informationBits, 16);
      const kept = min(params.LIST_SIZE, words);
      if (params.IS_WEIGHED) setDiscount(index, count);
      keepBest(leaf, count, kept);
      count = kept;
      if (params.margin != UNUSED && kept < words) narrowest = min(narrowest, worstMetric(count) - bestMetric(count));
      if (params.IS_WEIGHED) dropUnoffered(leaf, count);
    }
    if (leaf.historyRows < leaf.next) for (let at: usize = 0; at < 4 * count; at += LANES) extendHistories(leaf, at);
    end = leaf.position + leaf.size;
    top = end & -end;
    goUp(leaf, top, count);
    entry += 4 * leaf.next;
  }
  return count;
}

/** The rows are those of src/code/message-layout.ts. */
export function passes(codeword: usize): bool {
  for (let row = params.checks; row < params.checksEnd; row += 4 + 4 * wordCount) {
    let covered = load<u32>(row);
    for (let w: usize = 0; w < wordCount; w++)
      covered ^= load<u32>(codeword + w * rowBytes) & load<u32>(row + 4 * w, 4);
    if (popcnt(covered) & 1) return false;
  }
  return true;
}

export function bestMetric(count: usize): f32 {
  let best = v128.load32_splat(METRIC);
  for (let at: usize = 4; at < 4 * count; at += 4) best = atMost(best, v128.load32_splat(at, METRIC));
  return f32x4.extract_lane(best, 0);
}

function worstMetric(count: usize): f32 {
  let worst = v128.load32_splat(METRIC);
  for (let at: usize = 4; at < 4 * count; at += 4) worst = atLeast(worst, v128.load32_splat(at, METRIC));
  return f32x4.extract_lane(worst, 0);
}

/** The best path that passes the CRC, or else the best path. */
function choosePath(count: usize): usize {
  rankPaths(count);
  const best = nextBest(count);
  if (passes(codewordOf(best))) return best;
  for (let tried: usize = 1; tried < count; tried++) {
    const at = nextBest(count);
    if (passes(codewordOf(at))) return at;
  }
  return best;
}

export function list(): void {
  for (let lane = 0; lane < 4; lane++) {
    if (!((params.lanes >> lane) & 1)) continue;
    plantTree(params.intrinsic + 4 * lane);
    const count = followPaths();
    const chosen = choosePath(count);
    for (let w: usize = 0; w < wordCount && !params.isDecided; w++)
      store<u32>(params.decided + w * LANES + 4 * lane, load<u32>(codewordOf(chosen) + w * rowBytes));
    if (params.margin != UNUSED)
      store<f32>(params.margin + 4 * lane, narrowest - (load<f32>(chosen, METRIC) - bestMetric(count)));
    if (params.IS_WEIGHED) weighWords(count, chosen, lane);
  }
}

// Keeps the best paths at a leaf. In each round the offers, from the best, replace the paths, from the worst, as long as
// they are better. No offer is better than its path, so what remains is the best of all the words of all the paths.
// Among equals, the earlier place goes first. The GPU's kernels give every path the same place.

/** Two tournaments, and the entrants of the offers' next. */
const PATH_TREE = memory.data(16 * <i32>MAX_LIST, 16);
const OFFER_TREE = memory.data(16 * <i32>MAX_LIST, 16);
const ENTRANTS = memory.data(8 * <i32>MAX_LIST + 8, 16);

/** An integer that orders as the float with these bits does. */
function ordered(bits: i32): i32 {
  return bits ^ ((bits >> 31) >>> 1);
}

/** In a tournament the highest score wins, and among equals the earliest place. */
function entrant(score: i32, place: usize): i64 {
  return ((<i64>score) << 32) | (<i64>~(<u32>place));
}

function placeOf(winner: i64): usize {
  return ~(<u32>winner);
}

function scoreOf(winner: i64): i32 {
  return <i32>(winner >> 32);
}

/** The entrants stand at `count`… of the tree. Node i holds the winner of nodes 2i and 2i + 1. */
function playAll(tree: usize, count: usize): i64 {
  for (let node = count - 1; node > 0; node--)
    store<i64>(tree + 8 * node, max(load<i64>(tree + 16 * node), load<i64>(tree + 16 * node, 8)));
  return load<i64>(tree, 8);
}

function replay(tree: usize, node: usize, winner: i64): i64 {
  for (; node > 1; node >>= 1) {
    store<i64>(tree + 8 * node, winner);
    winner = max(winner, load<i64>(tree + 8 * (node ^ 1)));
  }
  return winner;
}

/** Enters a path's offer if it beats `worst`, and returns the number of entrants. */
function enter(place: usize, worst: i32, count: usize): usize {
  const offer = ordered(load<i32>(4 * place, OFFER));
  // The entrant's number stands below its place, so that the winner can be found in the tree.
  store<i64>(ENTRANTS + 8 * count, entrant(~offer, (place << 16) | count));
  return count + usize(offer < worst);
}

/** The first `count` paths have scored the leaf. Fills the first `kept` places. */
function keepBest(leaf: Leaf, count: usize, kept: usize): void {
  for (let place = count; place < kept; place++) store<f32>(4 * place, NO_PATH, METRIC);
  for (let place: usize = 0; place < kept; place++)
    store<i64>(PATH_TREE + 8 * (kept + place), entrant(ordered(load<i32>(4 * place, METRIC)), place));
  let worst = playAll(PATH_TREE, kept);
  let entered: usize = 0;
  for (let place: usize = 0; place < count; place++) entered = enter(place, scoreOf(worst), entered);

  while (entered > 0) {
    const offers = entered;
    for (let i: usize = 0; i < offers; i++) store<i64>(OFFER_TREE + 8 * (offers + i), load<i64>(ENTRANTS + 8 * i));
    entered = 0;
    let best = playAll(OFFER_TREE, offers);
    while (~scoreOf(best) < scoreOf(worst)) {
      const source = placeOf(best) >> 16;
      const place = placeOf(worst);
      if (params.IS_WEIGHED) dropPath(leaf, 4 * place);
      takeOffer(leaf, 4 * source, 4 * place);
      worst = replay(PATH_TREE, kept + place, entrant(~scoreOf(best), place));
      best = replay(OFFER_TREE, offers + (placeOf(best) & 0xffff), i64.MIN_VALUE);
      entered = enter(place, scoreOf(worst), enter(source, scoreOf(worst), entered));
    }
  }
}

/** Starts to rank the first `count` paths, which {@link nextBest} then gives one by one, by their `at`. */
export function rankPaths(count: usize): void {
  for (let place: usize = 0; place < count; place++)
    store<i64>(PATH_TREE + 8 * (count + place), entrant(~ordered(load<i32>(4 * place, METRIC)), place));
  playAll(PATH_TREE, count);
}

export function nextBest(count: usize): usize {
  const place = placeOf(load<i64>(PATH_TREE, 8));
  store<i64>(PATH_TREE, replay(PATH_TREE, count + place, i64.MIN_VALUE), 8);
  return 4 * place;
}
