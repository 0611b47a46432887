// Keeps the best paths at a leaf, where the lanes of a workgroup share a frame. In each round every path counts the offers
// that are better than its own and the paths that are worse, and the nth best offer replaces the nth worst path.
// That gives each path the place that the tournaments of assembly/rules/list-select.ts give it.
// import rules/list

const PLACES = WORKGROUP_SIZE / FRAME_LANES * LIST_SIZE;
const PLACES_A_LANE = (LIST_SIZE + FRAME_LANES - 1) / FRAME_LANES;
const REFUSED = 0xffffffffu;

// The invocation's number among its frame's lanes, and where that frame's part of the workgroup's arrays starts.
var<private> lane: u32;
var<private> firstPlace: u32;

var<workgroup> metrics: array<f32, PLACES>;
var<workgroup> offers: array<f32, PLACES>;
// The places, from the worst.
var<workgroup> ranking: array<u32, PLACES>;
// Counts the offers that a round takes, for all of the workgroup's frames.
var<workgroup> taken: atomic<u32>;
var<workgroup> takenInRound: u32;

fn syncLanes() {
  storageBarrier();
  workgroupBarrier();
}

fn metricAt(place: u32) -> f32 { return metrics[firstPlace + place]; }
fn setMetric(place: u32, metric: f32) { metrics[firstPlace + place] = metric; }
fn offerAt(place: u32) -> f32 { return offers[firstPlace + place]; }
fn setOffer(place: u32, offer: f32) { offers[firstPlace + place] = offer; }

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

@compute @workgroup_size(WORKGROUP_SIZE)
fn listWorkgroup(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  lane = select(IDLE, local % FRAME_LANES, findFrame(id.x / FRAME_LANES));
  firstPlace = local / FRAME_LANES * LIST_SIZE;
  decodeList();
}
