// What every kernel sees. src/engine/gpu/shader-source.ts adds the stage's `Params` and its constants, and says where
// else a name is sought. An entry point `@compute fn name()` runs once its frame is claimed.

// Lists of slots, and the batch's sums.
struct Queues {
  lengths: array<atomic<u32>, QUEUES>,
  totals: array<atomic<u32>, 2 * (TOTAL_FAILED_BY_ROUND + COUNTED_ROUNDS)>,
  slots: array<u32>,
}

@group(0) @binding(PARAMS_BINDING) var<uniform> params: Params;
// The queues' lengths when the last round ended. As a uniform it may steer control flow around barriers.
@group(0) @binding(LENGTHS_BINDING) var<uniform> queueLengths: vec4u;
@group(0) @binding(TABLES_BINDING) var<storage, read> tables: array<u32>;
@group(0) @binding(WORDS_BINDING) var<storage, read_write> words: array<u32>;
@group(0) @binding(QUEUES_BINDING) var<storage, read_write> queues: Queues;

// A frame lives in a slot. Its values come in quads of four neighbouring positions, and the quads of TILE slots are
// interleaved, so that neighbouring invocations touch neighbouring memory.
var<private> slot: u32;
var<private> firstQuad: u32;
var<private> firstWord: u32;
// The frame's number within this dispatch.
var<private> ordinal: u32;

// The first `freshSlots` only see a first round, which needs fewer values.
fn firstQuadOf(anySlot: u32) -> u32 {
  let tile = anySlot & ~(TILE - 1);
  let fresh = min(tile, params.freshSlots);
  return fresh * params.freshQuads + (tile - fresh) * params.frameQuads + (anySlot & (TILE - 1));
}

// A dispatch has up to `count` frames: those from slot `offset` on, or from that place of a queue. Its workgroups are
// sized for `count`, since an indirect dispatch costs the host far more than idle workgroups cost a card.
fn frameCount() -> u32 {
  if (params.queue == UNUSED) { return params.count; }
  return min(params.count, max(queueLengths[params.queue], params.offset) - params.offset);
}

// Past the end this returns false and takes slot 0, which may be read but not written.
fn findFrame(index: u32) -> bool {
  let exists = index < frameCount();
  ordinal = index;
  slot = params.offset + index;
  if (params.queue != UNUSED) { slot = queues.slots[select(0, params.queue * params.queueSlots + slot, exists)]; }
  slot = select(0, slot, exists);
  firstQuad = firstQuadOf(slot);
  firstWord = slot * params.frameWords;
  return exists;
}

// Adds to one of the batch's sums of 64 bits.
fn addToTotal(total: u32, amount: u32) {
  if (amount != 0 && atomicAdd(&queues.totals[2 * total], amount) > ~amount) { atomicAdd(&queues.totals[2 * total + 1], 1u); }
}

// Mesa's llvmpipe allows an invocation 65,535 turns of all its loops, and then silently ends each after one. So every
// kernel closes with a loop that no compiler can count.
fn confirmLoops() {
  let wanted = 2 | (params.count & 1);
  var turns = 0u;
  while (turns < wanted) { turns++; }
  if (turns != wanted) { atomicStore(&queues.totals[2 * TOTAL_LOOPS_CUT], 1); }
}

fn quad(index: u32) -> vec4f { return loadQuad(firstQuad + index * TILE); }
fn setQuad(index: u32, values: vec4f) { storeQuad(firstQuad + index * TILE, values); }
fn value(position: u32) -> f32 { return state[firstQuad + (position >> 2) * TILE][position & 3]; }
fn setValue(position: u32, x: f32) { state[firstQuad + (position >> 2) * TILE][position & 3] = x; }

// Positions t…t+3 of a region, for a t that is a multiple of 4.
fn four(region: u32, t: u32) -> vec4f { return quad((region + t) >> 2); }
fn setFour(region: u32, t: u32, values: vec4f) { setQuad((region + t) >> 2, values); }

// Where a region of words starts in `words`.
fn wordsAt(region: u32) -> u32 { return firstWord + region; }

fn tableFloat(index: u32) -> f32 { return bitcast<f32>(tables[index]); }
fn tableWords(at: vec4u) -> vec4u { return vec4u(tables[at.x], tables[at.y], tables[at.z], tables[at.w]); }
fn tableFloats(at: vec4u) -> vec4f { return bitcast<vec4f>(tableWords(at)); }

fn sum(x: vec4f) -> f32 { return (x.x + x.y) + (x.z + x.w); }

// Sums that round alike whether one invocation has the frame or a team.

// Adds each member's term to a total, in the members' order. Every member gets the result.
fn addInOrder(total: vec4f, term: vec4f) -> vec4f {
  offer(term);
  var sums = total + offerOf(0);
  if (TEAM > 1) { for (var other = 1u; other < TEAM; other++) { sums += offerOf(other); } }
  return sums;
}
