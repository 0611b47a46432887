// An invocation has a frame to itself: a team of one. team.wgsl says what each function is for.
// SwiftShader pays for a loop even of one turn, so hot code puts its loop over the other members under `TEAM > 1`.

@group(0) @binding(STATE_BINDING) var<storage, read_write> state: array<vec4f>;

const member = 0u;
const IS_STAGED = false;
var<private> offered: vec4f;
var<private> offeredEight: mat2x4f;

fn claimFrame(invocation: u32, group: u32) -> bool { return findFrame(invocation); }
fn loadQuad(index: u32) -> vec4f { return state[index]; }
fn storeQuad(index: u32, values: vec4f) { state[index] = values; }
fn scatter(region: u32, position: u32, x: f32) { setValue(region + position, x); }
fn stagedFour(at: vec4u) -> vec4f { return vec4f(0); }
fn syncStaged() {}
fn endScatter(region: u32) {}
fn syncTeam() {}
fn offer(values: vec4f) { offered = values; }
fn offerOf(other: u32) -> vec4f { return offered; }
fn offerEight(values: mat2x4f) { offeredEight = values; }
fn eightOf(other: u32) -> mat2x4f { return offeredEight; }
fn agreed(number: u32) -> u32 { return number; }
