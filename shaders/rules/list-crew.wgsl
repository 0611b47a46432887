// Keeps the best paths at a leaf, where a crew of invocations shares a frame. In each round every path counts the offers
// that are better than its own and the paths that are worse, and the nth best offer replaces the nth worst path.
// That gives each path the place that the tournaments of assembly/rules/list-select.ts give it.
// import rules/list

const PLACES = WORKGROUP_SIZE / CREW * LIST_SIZE;
const PLACES_A_SEAT = (LIST_SIZE + CREW - 1) / CREW;
const REFUSED = 0xffffffffu;

// The invocation's number within its crew, and where the crew's part of the workgroup's arrays starts.
var<private> seat: u32;
var<private> firstPlace: u32;

var<workgroup> metrics: array<f32, PLACES>;
var<workgroup> offers: array<f32, PLACES>;
// The places, from the worst.
var<workgroup> ranking: array<u32, PLACES>;
// Counts the offers that a round takes, for all of the workgroup's frames.
var<workgroup> taken: atomic<u32>;
var<workgroup> takenInRound: u32;

fn meet() {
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
    var ranks: array<u32, PLACES_A_SEAT>;
    for (var i = 0u; i < PLACES_A_SEAT; i++) {
      ranks[i] = REFUSED;
      if (seat + i * CREW < kept) { ranks[i] = rank(seat + i * CREW, kept); }
      if (ranks[i] != REFUSED) { atomicAdd(&taken, 1u); }
    }
    workgroupBarrier();
    if (firstPlace == 0 && seat == 0) { takenInRound = atomicExchange(&taken, 0u); }
    for (var i = 0u; i < PLACES_A_SEAT; i++) {
      if (ranks[i] != REFUSED) { takeOffer(seat + i * CREW, ranking[firstPlace + ranks[i]]); }
    }
    storageBarrier();
    if (workgroupUniformLoad(&takenInRound) == 0) { break; }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn listCrew(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
  seat = select(IDLE, local % CREW, findFrame(id.x / CREW));
  firstPlace = local / CREW * LIST_SIZE;
  decodeList();
}
