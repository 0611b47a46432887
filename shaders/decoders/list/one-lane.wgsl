// Keeps the best paths at a leaf, where one invocation has a frame to itself: that is fastest on a software adapter.
// These are the two tournaments of assembly/decoders/list/list.ts.

// In a tournament the highest score wins, and among equals the earliest place.
struct Entrant { score: f32, place: u32 }

const lane = 0u;
const NOBODY = Entrant(-3e38, 0);

fn syncLanes() {}

fn treeQuad(at: u32) -> vec4f { return workQuads[at]; }
fn setTreeQuad(at: u32, beliefs: vec4f) { workQuads[at] = beliefs; }
fn pathWord(place: u32, index: u32) -> u32 { return workWords[wordAddress(place, index)]; }
fn setPathWord(place: u32, index: u32, word: u32) { workWords[wordAddress(place, index)] = word; }

fn descend(top: u32, next: Leaf, count: u32) {
  for (var half = top; half >= next.size; half >>= 1) { goDown(next, half, count); }
}

// Two tournaments, and the entrants of the offers' next.
fn pathTree() -> u32 { return firstPath + LIST_SIZE * params.pathWords; }
fn offerTree() -> u32 { return pathTree() + TOURNAMENT_WORDS / 3 * LIST_SIZE; }
fn entrantsAt() -> u32 { return offerTree() + TOURNAMENT_WORDS / 3 * LIST_SIZE; }

fn entrantAt(tree: u32, node: u32) -> Entrant { return Entrant(bitcast<f32>(workWords[tree + 2 * node]), workWords[tree + 2 * node + 1]); }

fn setEntrant(tree: u32, node: u32, entrant: Entrant) {
  workWords[tree + 2 * node] = bitcast<u32>(entrant.score);
  workWords[tree + 2 * node + 1] = entrant.place;
}

fn winnerOf(a: Entrant, b: Entrant) -> Entrant {
  let firstWins = (a.score > b.score) | ((a.score == b.score) & (a.place < b.place));
  return Entrant(select(b.score, a.score, firstWins), select(b.place, a.place, firstWins));
}

// The entrants stand at `count`… of the tree. Node i holds the winner of nodes 2i and 2i + 1.
fn playAll(tree: u32, count: u32) -> Entrant {
  for (var node = count - 1; node > 0; node--) { setEntrant(tree, node, winnerOf(entrantAt(tree, 2 * node), entrantAt(tree, 2 * node + 1))); }
  return entrantAt(tree, 1);
}

fn replay(tree: u32, first: u32, entrant: Entrant) -> Entrant {
  var winner = entrant;
  for (var node = first; node > 1; node >>= 1) {
    setEntrant(tree, node, winner);
    winner = winnerOf(winner, entrantAt(tree, node ^ 1));
  }
  return winner;
}

// Enters a path's offer if it beats `worst`, and returns the number of entrants.
fn enter(place: u32, worst: f32, count: u32) -> u32 {
  let offer = offerAt(place);
  if (!(offer < worst)) { return count; }
  // The entrant's number stands below its place, so that the winner can be found in the tree.
  setEntrant(entrantsAt(), count, Entrant(-offer, 0x10000 * place + count));
  return count + 1;
}

// The first `count` paths have scored the leaf. Fills the first `kept` places.
fn keepBest(count: u32, kept: u32) {
  var highest = NOBODY.score;
  for (var place = 0u; place < kept; place++) { highest = max(highest, metricAt(place)); }
  var entered = 0u;
  for (var place = 0u; place < count; place++) { entered = enter(place, highest, entered); }
  if (entered == 0) { return; }
  for (var place = 0u; place < kept; place++) { setEntrant(pathTree(), kept + place, Entrant(metricAt(place), place)); }
  var worst = playAll(pathTree(), kept);
  while (entered > 0) {
    let offers = entered;
    for (var i = 0u; i < offers; i++) { setEntrant(offerTree(), offers + i, entrantAt(entrantsAt(), i)); }
    entered = 0;
    var best = playAll(offerTree(), offers);
    while (-best.score < worst.score) {
      let source = best.place >> 16;
      let place = worst.place;
      takeOffer(source, place);
      worst = replay(pathTree(), kept + place, Entrant(-best.score, place));
      best = replay(offerTree(), offers + (best.place & 0xffff), NOBODY);
      entered = enter(place, worst.score, enter(source, worst.score, entered));
    }
  }
}

@compute fn listAlone(@builtin(global_invocation_id) id: vec3u) {
  if (findFrame(id.x)) { decodeList(); }
}
