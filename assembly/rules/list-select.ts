// Keeps the best paths at a leaf. In each round the offers, from the best, replace the paths, from the worst, as long as
// they are better. No offer is better than its path, so what remains is the best of all the words of all the paths.
// Among equals, the earlier place goes first. The GPU's kernels give every path the same place.
import { LARGEST_LEAF, NO_PATH, PATH_WORDS, TOURNAMENT_WORDS } from 'constants';
import { Leaf, Path, takeOffer } from './list-leaf';

const PATH_BYTES: usize = 4 * PATH_WORDS;
const KEY_BYTES: usize = 4 * LARGEST_LEAF;

let pathsAt: usize = 0;
let keysAt: usize = 0;
/** Two tournaments, and the entrants of the offers' next. */
let pathTree: usize = 0;
let offerTree: usize = 0;
let entrants: usize = 0;

/** Lays out `size` paths from `start`, and returns their end. */
export function placePaths(start: usize, size: usize): usize {
  const share: usize = (4 * TOURNAMENT_WORDS * size) / 3;
  pathsAt = start;
  keysAt = pathsAt + size * PATH_BYTES;
  pathTree = keysAt + size * KEY_BYTES;
  offerTree = pathTree + share;
  entrants = offerTree + share;
  return entrants + share;
}

/** The keys of the options of the path that entered the leaf in this place. */
export function keysOf(place: usize): usize {
  return keysAt + place * KEY_BYTES;
}

export function pathAt(place: usize): Path {
  return changetype<Path>(pathsAt + place * PATH_BYTES);
}

/** An integer that orders as the metric does. */
function ordered(metric: f32): i32 {
  const bits = reinterpret<i32>(metric);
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
  const offer = ordered(pathAt(place).offer);
  // The entrant's number stands below its place, so that the winner can be found in the tree.
  store<i64>(entrants + 8 * count, entrant(~offer, (place << 16) | count));
  return count + usize(offer < worst);
}

/** The first `count` paths have scored the leaf. Fills the first `kept` places. */
export function keepBest(leaf: Leaf, count: usize, kept: usize): void {
  for (let place = count; place < kept; place++) {
    pathAt(place).metric = NO_PATH;
    pathAt(place).parent = 0;
  }
  const tree = pathTree;
  for (let place: usize = 0; place < kept; place++)
    store<i64>(tree + 8 * (kept + place), entrant(ordered(pathAt(place).metric), place));
  let worst = playAll(tree, kept);
  let entered: usize = 0;
  for (let place: usize = 0; place < count; place++) entered = enter(place, scoreOf(worst), entered);

  while (entered > 0) {
    const offers = entered;
    for (let i: usize = 0; i < offers; i++) store<i64>(offerTree + 8 * (offers + i), load<i64>(entrants + 8 * i));
    entered = 0;
    let best = playAll(offerTree, offers);
    while (~scoreOf(best) < scoreOf(worst)) {
      const source = placeOf(best) >> 16;
      const place = placeOf(worst);
      takeOffer(leaf, pathAt(source), pathAt(place), keysOf(pathAt(source).parent));
      worst = replay(tree, kept + place, entrant(~scoreOf(best), place));
      best = replay(offerTree, offers + (placeOf(best) & 0xffff), i64.MIN_VALUE);
      entered = enter(place, scoreOf(worst), enter(source, scoreOf(worst), entered));
    }
  }
}

/** Starts to rank the first `count` paths, which {@link nextBest} then gives one by one. */
export function rankPaths(count: usize): void {
  for (let place: usize = 0; place < count; place++)
    store<i64>(pathTree + 8 * (count + place), entrant(~ordered(pathAt(place).metric), place));
  playAll(pathTree, count);
}

export function nextBest(count: usize): usize {
  const place = placeOf(load<i64>(pathTree, 8));
  store<i64>(pathTree, replay(pathTree, count + place, i64.MIN_VALUE), 8);
  return place;
}
