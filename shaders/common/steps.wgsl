// Reads the schedule of src/code/schedule.ts, and does the steps that SC and SCAN share.
// The stage needs the tables `steps` and `informationMask`, and the region `decided`.
// import common/bits

// Addresses are in quads here.
struct Step {
  kind: u32,
  size: u32,
  source: u32,
  destination: u32,
  left: i32,
  right: i32,
  position: u32,
}

fn operandAddress(field: u32) -> i32 {
  let address = bitcast<i32>(field);
  return select(address >> 2, address, address < 0);
}

fn readStep(at: u32) -> Step {
  return Step(
    select(STEP_END, tables[at + FIELD_KIND], at < params.stepsEnd),
    tables[at + FIELD_SIZE],
    tables[at + FIELD_SOURCE] >> 2,
    tables[at + FIELD_TARGET] >> 2,
    operandAddress(tables[at + FIELD_LEFT]),
    operandAddress(tables[at + FIELD_RIGHT]),
    tables[at + FIELD_POSITION],
  );
}

fn isDescent(kind: u32) -> bool { return (kind == STEP_LEFT) | (kind == STEP_RIGHT); }

fn clearDecisions() {
  for (var w = member; w < params.wordCount; w += TEAM) { words[wordsAt(params.decided) + w] = 0; }
}

fn decideFree(step: Step) {
  for (var w = member; w < (step.size >> 5); w += TEAM) {
    let first = step.source + 8 * w;
    words[wordsAt(params.decided) + (step.position >> 5) + w] = hardBits16(quads4(first)) | (hardBits16(quads4(first + 4)) * 0x10000);
  }
}

// Adds the right child's bits to the left child's.
fn combineBits(step: Step) {
  let first = wordsAt(params.decided) + (step.position >> 5);
  let half = step.size >> 5;
  for (var w = first + member; w < first + half; w += TEAM) { words[w] ^= words[w + half]; }
}

// A bit for each frozen leaf of a block.
fn frozenLeaves(position: u32) -> u32 { return ~tables[params.informationMask + (position >> 5)]; }

// A node's bits from its children's, which have `half` each. A node without frozen bits takes its `signs`.
fn joinBits(left: u32, right: u32, half: u32, frozen: u32, signs: u32) -> u32 {
  return select((left ^ right) | (right * (1u << half)), signs, (frozen & (0xffffffffu >> (32 - 2 * half))) == 0);
}

fn hardBits8(l: mat2x4f) -> u32 { return hardBits(l[0]) | (hardBits(l[1]) * 0x10); }
fn hardBits16(l: mat4x4f) -> u32 { return hardBits8(mat2x4f(l[0], l[1])) | (hardBits8(mat2x4f(l[2], l[3])) * 0x100); }

fn quads4(at: u32) -> mat4x4f { return mat4x4f(quad(at), quad(at + 1), quad(at + 2), quad(at + 3)); }

// Matrices serve as vectors of 8 and 16 beliefs.
fn variableNode8(a: mat2x4f, b: mat2x4f) -> mat2x4f { return mat2x4f(variableNode(a[0], b[0]), variableNode(a[1], b[1])); }
fn checkNode8(a: mat2x4f, b: mat2x4f) -> mat2x4f { return mat2x4f(checkNode(a[0], b[0]), checkNode(a[1], b[1])); }
fn variableNode16(a: mat4x4f, b: mat4x4f) -> mat4x4f {
  return mat4x4f(variableNode(a[0], b[0]), variableNode(a[1], b[1]), variableNode(a[2], b[2]), variableNode(a[3], b[3]));
}
fn checkNode16(a: mat4x4f, b: mat4x4f) -> mat4x4f {
  return mat4x4f(checkNode(a[0], b[0]), checkNode(a[1], b[1]), checkNode(a[2], b[2]), checkNode(a[3], b[3]));
}
