// What every kernel sees. The host puts TILE, WORKGROUP_SIZE, LIST_SIZE and IS_BSC in front of this file.

// src/gpu/params.ts reads the field names and types from this declaration.
struct Params {
  // This dispatch works on `count` frames: slots `offset`… of the batch, or if `packed`, those listed from there on.
  count: u32,
  offset: u32,
  packed: u32,
  survivorsAt: u32,
  round: u32,
  isScan: u32,
  estimateFrom: u32,
  steps: u32,
  stepsEnd: u32,
  exportAt: u32,
  // The frames.
  seedLow: u32,
  seedHigh: u32,
  firstLow: u32,
  firstHigh: u32,
  stride: u32,
  // The code, and the layout of a frame.
  n: u32,
  length: u32,
  systematic: u32,
  frameQuads: u32,
  frameWords: u32,
  workAt: u32,
  listWordsAt: u32,
  // The channel and the decoder.
  profile: u32,
  stateCount: u32,
  noise: f32,
  depth: f32,
  period: f32,
  assumedNoise: f32,
  llrScale: f32,
  genie: u32,
  keepSamples: u32,
  alpha: f32,
  hmmMeanState: u32,
  hmmRedraw: f32,
  decisionLlr: f32,
  // Where the tables start.
  bitOfSlot: u32,
  payloadMask: u32,
  informationMask: u32,
  crcRows: u32,
  crcRowsEnd: u32,
  pieceThresholds: u32,
  stateLevels: u32,
  twiddles: u32,
  shifts: u32,
  hmmLevels: u32,
}

struct Queue {
  survivors: atomic<u32>,
  slots: array<u32>,
}

struct Outcome {
  bitErrors: u32,
  passed: u32,
  iterations: u32,
  qpFailures: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> state: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> queue: Queue;
@group(0) @binding(5) var<storage, read_write> outcomes: array<Outcome>;
// Values on their way to or from the host, one frame after another. The list decoder keeps its rows here.
@group(0) @binding(6) var<storage, read_write> exchange: array<f32>;

// An invocation owns one frame. The frame's values come in quads of four neighbouring positions, and the quads of
// TILE frames are interleaved, so that neighbouring invocations touch neighbouring memory.
var<private> slot: u32;
var<private> firstQuad: u32;
var<private> firstWord: u32;

// Takes on the frame at `index` of this dispatch. Returns false past the end.
fn claimFrame(index: u32) -> bool {
  if (index >= params.count) { return false; }
  slot = params.offset + index;
  if (params.packed != 0) { slot = queue.slots[slot]; }
  firstQuad = (slot & ~(TILE - 1)) * params.frameQuads + (slot & (TILE - 1));
  firstWord = slot * params.frameWords;
  return true;
}

fn quad(index: u32) -> vec4f { return state[firstQuad + index * TILE]; }
fn setQuad(index: u32, values: vec4f) { state[firstQuad + index * TILE] = values; }
fn value(position: u32) -> f32 { return state[firstQuad + (position >> 2) * TILE][position & 3]; }
fn setValue(position: u32, x: f32) { state[firstQuad + (position >> 2) * TILE][position & 3] = x; }

// The regions of src/code/schedule.ts, as positions. L₀ starts at 0.
fn scratchAt() -> u32 { return params.length; }
fn extrinsicAt() -> u32 { return 3 * params.length; }
fn samplesAt() -> u32 { return 4 * params.length; }
fn noiseAt() -> u32 { return 5 * params.length; }

// The packed bits of src/code/packed-bits.ts, followed by the frame's mix of boxes.
fn wordCount() -> u32 { return params.length >> 5; }
fn sentAt() -> u32 { return firstWord; }
fn codewordAt() -> u32 { return firstWord + wordCount(); }
fn decidedAt() -> u32 { return firstWord + 2 * wordCount(); }
fn messageAt() -> u32 { return firstWord + 3 * wordCount(); }
fn mixAt() -> u32 { return firstWord + 4 * wordCount(); }

fn tableFloat(index: u32) -> f32 { return bitcast<f32>(tables[index]); }

// The code bits of time slots t…t+3.
fn bitsOfSlots(t: u32) -> vec4u {
  let at = params.bitOfSlot + t;
  return vec4u(tables[at], tables[at + 1], tables[at + 2], tables[at + 3]);
}

fn gather(region: u32, bits: vec4u) -> vec4f {
  return vec4f(value(region + bits.x), value(region + bits.y), value(region + bits.z), value(region + bits.w));
}

fn areSet(wordsAt: u32, bits: vec4u) -> vec4<bool> {
  let at = wordsAt + (bits >> vec4u(5));
  let holders = vec4u(words[at.x], words[at.y], words[at.z], words[at.w]);
  return ((holders >> (bits & vec4u(31))) & vec4u(1)) != vec4u(0);
}

// False for the time slots that only pad a short code.
fn areSent(t: u32) -> vec4<bool> { return t + vec4u(0, 1, 2, 3) < vec4u(params.n); }

fn sum(x: vec4f) -> f32 { return (x.x + x.y) + (x.z + x.w); }
