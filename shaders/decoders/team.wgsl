// The lanes of a team swap numbers through workgroup memory. Two rows take turns, so a swap needs only one barrier.

var<workgroup> laneRows: array<u32, 2 * TEAM>;
var<private> laneRow: u32;

// Every lane calls this, and can then read what the others shared.
fn share(word: u32) {
  laneRow ^= TEAM;
  laneRows[laneRow + member] = word;
  workgroupBarrier();
}

fn sharedBy(lane: u32) -> u32 { return laneRows[laneRow + lane]; }

// Within a node of fewer leaves than lanes, lane i has position i modulo the node's size.
fn shareBelief(belief: vec4f) { share(bitcast<u32>(belief.x)); }
fn sharedBelief(position: u32) -> vec4f { return vec4f(bitcast<f32>(sharedBy(position))); }

// Nearly all mixed nodes of four are repetitions or single parities. A team branches on those, since a compiler that knows
// the frozen leaves drops much of the node's arithmetic.
fn sharedQuad() -> vec4f { return bitcast<vec4f>(vec4u(sharedBy(0), sharedBy(1), sharedBy(2), sharedBy(3))); }

fn ownComponent(x: vec4f) -> vec4f {
  let pair = select(x.xy, x.zw, (member & 2) != 0);
  return vec4f(select(pair.x, pair.y, (member & 1) != 0));
}

// Lane i has bit i of each of the block's words, and word w goes to lane w.
fn storeBlockBits(first: u32, bits: u32) {
  share(bits);
  var word = 0u;
  for (var lane = 0u; lane < TEAM; lane++) { word |= ((sharedBy(lane) >> member) & 1) << lane; }
  if (member < BLOCK_LEAVES / 32) { words[first + member] = word; }
}
