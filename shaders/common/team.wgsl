// A workgroup of TEAM invocations shares a frame, which shortens the chain of memory accesses that a dispatch waits
// for. Members split each loop, and every sum keeps the order that one invocation would give it.

// Not vectors: writing one component of a vector may write the others too.
@group(0) @binding(STATE_BINDING) var<storage, read_write> state: array<array<f32, 4>>;

var<private> member: u32;
var<workgroup> offers: array<vec4f, TEAM>;
var<workgroup> offersOfEight: array<mat2x4f, TEAM>;
var<workgroup> agreedNumber: u32;

// By the workgroup's number, a compiler sees that all members share the frame's addresses, and spares their registers.
fn claimFrame(invocation: u32, group: u32) -> bool {
  member = invocation & (TEAM - 1);
  return findFrame(group);
}

fn loadQuad(index: u32) -> vec4f { return vec4f(state[index][0], state[index][1], state[index][2], state[index][3]); }

fn storeQuad(index: u32, values: vec4f) {
  state[index][0] = values.x;
  state[index][1] = values.y;
  state[index][2] = values.z;
  state[index][3] = values.w;
}

// Single values stored far apart cost a card a read and a write of 32 bytes each. So a region of STAGED_VALUES is filled in
// workgroup memory, and stored in order when every member calls endScatter. With 0 it is too large for that.
const IS_STAGED = STAGED_VALUES > 0;
var<workgroup> staged: array<f32, max(STAGED_VALUES, 1)>;

fn scatter(region: u32, position: u32, x: f32) {
  if (IS_STAGED) { staged[position] = x; } else { setValue(region + position, x); }
}

fn stagedFour(at: vec4u) -> vec4f { return vec4f(staged[at.x], staged[at.y], staged[at.z], staged[at.w]); }
fn syncStaged() { workgroupBarrier(); }

fn endScatter(region: u32) {
  syncStaged();
  for (var i = member; i < select(STAGED_VALUES, 0, region == UNUSED); i += TEAM) { setValue(region + i, staged[i]); }
}

// Makes what members have stored visible to the others.
fn syncTeam() { storageBarrier(); }

// Every member calls this, and can then read the others' values.
fn offer(values: vec4f) {
  workgroupBarrier();
  offers[member] = values;
  workgroupBarrier();
}

fn offerOf(other: u32) -> vec4f { return offers[other]; }

fn offerEight(values: mat2x4f) {
  workgroupBarrier();
  offersOfEight[member] = values;
  workgroupBarrier();
}

fn eightOf(other: u32) -> mat2x4f { return offersOfEight[other]; }

// The first member's number, in a form that may steer control flow around barriers.
fn agreed(number: u32) -> u32 {
  if (member == 0) { agreedNumber = number; }
  return workgroupUniformLoad(&agreedNumber);
}
