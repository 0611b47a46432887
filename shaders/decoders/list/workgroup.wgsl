// The list where the lanes of a workgroup share a frame. The first NEAR_QUADS of a frame's beliefs, which are the tree's
// small levels, and the first NEAR_WORDS of each path lie in workgroup memory.
//
// At a leaf, in each round every path counts the offers that are better than its own and the paths that are worse, and the
// nth best offer replaces the nth worst path. That gives each path the place that assembly/decoders/list/list.ts gives it.

const FRAMES = WORKGROUP_SIZE / FRAME_LANES;
const PLACES = FRAMES * LIST_SIZE;
const PLACES_A_LANE = (LIST_SIZE + FRAME_LANES - 1) / FRAME_LANES;
const REFUSED = 0xffffffffu;

// The invocation's number among its frame's lanes, and where that frame's part of the workgroup's arrays starts.
var<private> lane: u32;
var<private> firstPlace: u32;
var<private> firstNearQuad: u32;

var<workgroup> nearQuads: array<vec4f, max(1, FRAMES * NEAR_QUADS)>;
var<workgroup> nearWords: array<u32, PLACES * NEAR_WORDS>;
// The places, from the worst.
var<workgroup> ranking: array<u32, PLACES>;
// Counts the offers that a round takes, for all of the workgroup's frames.
var<workgroup> taken: atomic<u32>;
var<workgroup> takenInRound: u32;

fn syncLanes() {
  storageBarrier();
  workgroupBarrier();
}

fn treeQuad(at: u32) -> vec4f {
  if (at - firstBelief < NEAR_QUADS) { return nearQuads[firstNearQuad + at - firstBelief]; }
  return workQuads[at];
}

fn setTreeQuad(at: u32, beliefs: vec4f) {
  if (at - firstBelief < NEAR_QUADS) { nearQuads[firstNearQuad + at - firstBelief] = beliefs; } else { workQuads[at] = beliefs; }
}

fn pathWord(place: u32, index: u32) -> u32 {
  if (index < NEAR_WORDS) { return nearWords[index * PLACES + firstPlace + place]; }
  return workWords[wordAddress(place, index)];
}

fn setPathWord(place: u32, index: u32, word: u32) {
  if (index < NEAR_WORDS) { nearWords[index * PLACES + firstPlace + place] = word; } else { workWords[wordAddress(place, index)] = word; }
}

// Goes down to the node of size `half` and on to its left child, which so need not load the node again. The node's parent
// lies in the buffer.
fn goDownTwice(half: u32, count: u32) {
  let quads = half >> 3;
  let record = recordOf(half);
  let isRight = (leaf.position & half) != 0;
  for (var place = lane / PATH_LANES; place < count; place += PATHS_AT_ONCE) {
    var origin = place;
    if (isRight) { origin = pathWord(place, record); }
    for (var i = lane % PATH_LANES; i < quads; i += PATH_LANES) {
      let at = beliefsOf(2 * half, origin) + i;
      let parent = array(workQuads[at], workQuads[at + quads], workQuads[at + 2 * quads], workQuads[at + 3 * quads]);
      var node: array<vec4f, 2>;
      if (isRight) {
        let bits = vec2u(leftBits(place, record, i), leftBits(place, record, quads + i));
        node = array(variableNode(flipped(parent[0], bits.x), parent[2]), variableNode(flipped(parent[1], bits.y), parent[3]));
      } else {
        node = array(checkNode(parent[0], parent[2]), checkNode(parent[1], parent[3]));
      }
      setTreeQuad(beliefsOf(half, place) + i, node[0]);
      setTreeQuad(beliefsOf(half, place) + quads + i, node[1]);
      setTreeQuad(beliefsOf(half >> 1, place) + i, checkNode(node[0], node[1]));
    }
  }
}

fn descend(top: u32, next: Leaf, count: u32) {
  for (var half = top; half >= next.size; half >>= 1) {
    syncLanes();
    if (half > next.size && (next.position & (half >> 1)) == 0 && (half >> 1) * LIST_SIZE >= NEAR_QUADS) {
      goDownTwice(half, count);
      half >>= 1;
    } else {
      goDown(next, half, count);
    }
  }
}

// Enters the path in the ranking, and returns its offer's rank if that is taken.
fn rank(place: u32, kept: u32) -> u32 {
  let metric = metricAt(place);
  let offer = offerAt(place);
  var worsePaths = 0u;
  var betterOffers = 0u;
  var beaten = 0u;
  for (var other = 0u; other < kept; other++) {
    let rival = vec2f(metricAt(other), offerAt(other));
    worsePaths += u32((rival.x > metric) | ((rival.x == metric) & (other < place)));
    betterOffers += u32((rival.y < offer) | ((rival.y == offer) & (other < place)));
    beaten += u32(rival.x > offer);
  }
  ranking[firstPlace + worsePaths] = place;
  return select(REFUSED, betterOffers, betterOffers < beaten);
}

// The first `count` paths have scored the leaf. Fills the first `kept` places.
fn keepBest(count: u32, kept: u32) {
  // No path has more options than this.
  for (var round = 0u; round < LARGEST_LEAF; round++) {
    var ranks: array<u32, PLACES_A_LANE>;
    for (var i = 0u; i < PLACES_A_LANE; i++) {
      ranks[i] = REFUSED;
      if (lane + i * FRAME_LANES < kept) { ranks[i] = rank(lane + i * FRAME_LANES, kept); }
      if (ranks[i] != REFUSED) { atomicAdd(&taken, 1u); }
    }
    workgroupBarrier();
    if (firstPlace == 0 && lane == 0) { takenInRound = atomicExchange(&taken, 0u); }
    for (var i = 0u; i < PLACES_A_LANE; i++) {
      if (ranks[i] != REFUSED) { takeOffer(lane + i * FRAME_LANES, ranking[firstPlace + ranks[i]]); }
    }
    storageBarrier();
    if (workgroupUniformLoad(&takenInRound) == 0) { break; }
  }
}

@compute fn listWorkgroup(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let firstFrame = group.x * (WORKGROUP_SIZE / FRAME_LANES);
  if (firstFrame >= frameCount()) { return; }
  lane = select(IDLE, local % FRAME_LANES, findFrame(firstFrame + local / FRAME_LANES));
  firstPlace = local / FRAME_LANES * LIST_SIZE;
  firstNearQuad = local / FRAME_LANES * NEAR_QUADS;
  decodeList();
}
