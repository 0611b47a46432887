// Keeps the best paths at a leaf. In each round the offers, from the best, replace the paths, from the worst, as long as
// they are better. No offer is better than its path, so what remains is the best of all the words of all the paths.
// Among equals, the earlier place goes first. The GPU's kernels give every path the same place.
import { MAX_LIST, NO_PATH } from 'constants';
import { takeOffer } from './list-leaf';
import { Leaf, METRIC, OFFER } from './list-paths';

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
export function keepBest(leaf: Leaf, count: usize, kept: usize): void {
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
