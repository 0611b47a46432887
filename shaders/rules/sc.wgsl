// Successive cancellation, on SCAN's schedule. Subtrees of 32 leaves are decoded in registers, without branches.
// import common/steps
// import common/precoder

// Under a precoder, the position of the next leaf.
var<private> nextLeaf: u32;

// One bit of u under a precoder, from the lowest of `frozen` and the first of `l`.
fn precodedBit(l: vec4f, frozen: u32) -> u32 {
  let added = addedBit(nextLeaf);
  nextLeaf++;
  if ((frozen & 1) != 0) { return added; }
  let bit = hardBits(l) & 1;
  remember(bit ^ added);
  return bit;
}

// Under a precoder every bit of u is decided and remembered, so a free node does not take its `signs`.
fn joinChildren(left: u32, right: u32, half: u32, frozen: u32, signs: u32) -> u32 {
  return joinBits(left, right, half, frozen | u32(IS_PRECODED), signs);
}

// Only x and y of `l` count.
fn scPair(l: vec4f, frozen: u32) -> u32 {
  if (IS_PRECODED) {
    let left = precodedBit(checkNode(l, l.yxzw), frozen);
    return left ^ (3 * precodedBit(variableNode(flipped(l, left), l.yxzw), frozen >> 1));
  }
  let signs = hardBits(l) & 3;
  let first = select((signs ^ (signs >> 1)) & 1, 0, (frozen & 1) != 0);
  let second = select(hardBits(variableNode(l, l.yxzw)) & 1, 0, (frozen & 2) != 0);
  return joinBits(first, second, 1, frozen, signs);
}

fn sc4(l: vec4f, frozen: u32) -> u32 {
  let left = scPair(checkNode(l, l.zwzw), frozen);
  return joinChildren(left, scPair(variableNode(flipped(l, left), l.zwzw), frozen >> 2), 2, frozen, hardBits(l));
}

fn sc8(l: mat2x4f, frozen: u32) -> u32 {
  let left = sc4(checkNode(l[0], l[1]), frozen);
  return joinChildren(left, sc4(variableNode(flipped(l[0], left), l[1]), frozen >> 4), 4, frozen, hardBits8(l));
}

fn sc16(l: mat4x4f, frozen: u32) -> u32 {
  let b = mat2x4f(l[2], l[3]);
  let left = sc8(checkNode8(mat2x4f(l[0], l[1]), b), frozen);
  let right = sc8(variableNode8(mat2x4f(flipped(l[0], left), flipped(l[1], left >> 4)), b), frozen >> 8);
  return joinChildren(left, right, 8, frozen, hardBits16(l));
}

fn scBlock(step: Step) {
  let frozen = frozenLeaves(step.position);
  nextLeaf = step.position;
  let a = quads4(step.source);
  let b = quads4(step.source + 4);
  var l = checkNode16(a, b);
  var left: u32;
  var right: u32;
  // As in scan-block.wgsl, one copy of the code serves both children.
  for (var side = 0u; ; side++) {
    right = sc16(l, frozen >> (16 * side));
    if (side == 1) { break; }
    left = right;
    l = variableNode16(mat4x4f(flipped(a[0], left), flipped(a[1], left >> 4), flipped(a[2], left >> 8), flipped(a[3], left >> 12)), b);
  }
  let signs = hardBits16(a) | (hardBits16(b) << 16);
  words[wordsAt(params.decided) + (step.position >> 5)] = joinChildren(left, right, 16, frozen, signs);
}

fn scDown(step: Step) {
  let half = step.size >> 2;
  for (var i = member; i < half; i += TEAM) {
    let a = quad(step.source + i);
    let b = quad(step.source + half + i);
    let leftBits = words[wordsAt(params.decided) + (step.position >> 5) + (i >> 3)] >> (4 * (i & 7));
    setQuad(step.destination + i, select(variableNode(flipped(a, leftBits), b), checkNode(a, b), step.kind == STEP_LEFT));
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn sc(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  clearDecisions();
  syncTeam();
  for (var at = params.steps; at < params.stepsEnd; ) {
    for (; isDescent(tables[at + FIELD_KIND]); at += STEP_FIELDS) {
      scDown(readStep(at));
      syncTeam();
    }
    let leaf = readStep(at);
    if (leaf.kind == STEP_FREE) { decideFree(leaf); } else if (member == 0) { scBlock(leaf); }
    syncTeam();
    for (at += STEP_FIELDS; at < params.stepsEnd && tables[at + FIELD_KIND] == STEP_UP; at += STEP_FIELDS) {
      combineBits(readStep(at));
      syncTeam();
    }
  }
}
