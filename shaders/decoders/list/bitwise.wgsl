// List decoding in fixed point, one bit at a time: a workgroup takes a frame, and an invocation one path.
//
// No path is ever copied. Each invocation writes only its own column of every level, and each path remembers which
// column of each level is its ancestor's. Beliefs lie in `workValues`, a row of LIST_SIZE for each position; bits lie
// in `workWords`, a run for each path. Every leaf is a barrier, which keeps a column until its readers have passed.

@group(0) @binding(WORK_VALUES_BINDING) var<storage, read_write> workValues: array<f32>;

// `ancestors` has a byte for each level.
struct BitPath { ancestors: vec4u, history: vec2u, metric: i32, bit: u32 }

// Each path's metric with a 0, and with a 1.
var<workgroup> candidates: array<vec2i, LIST_SIZE>;
var<workgroup> survivors: array<BitPath, LIST_SIZE>;

var<private> own: u32;
var<private> path: BitPath;
var<private> firstValue: u32;
var<private> firstPathWord: u32;

// The first of the rows of the level whose nodes have this size.
fn beliefsAt(size: u32, column: u32) -> u32 { return firstValue + (size - 1) * LIST_SIZE + column; }

// Left and right children have words of their own.
fn bitsAt(size: u32, position: u32, column: u32) -> u32 {
  let side = select(0, max(1, size >> 5), (position & size) != 0);
  return firstPathWord + column * params.wordsPerPath + 2 * (firstTrailingBit(size) + (size >> 5)) + side;
}

fn ancestor(size: u32) -> u32 {
  let level = firstTrailingBit(size);
  return extractBits(path.ancestors[level >> 2], 8 * (level & 3), 8);
}

fn listDown(half: u32, isLeft: bool) {
  let source = beliefsAt(2 * half, ancestor(2 * half));
  let destination = beliefsAt(half, own);
  let leftBits = bitsAt(half, 0, own);
  for (var i = 0u; i < half; i++) {
    let a = vec4f(workValues[source + i * LIST_SIZE]);
    let b = vec4f(workValues[source + (half + i) * LIST_SIZE]);
    let leftBit = workWords[leftBits + (i >> 5)] >> (i & 31);
    workValues[destination + i * LIST_SIZE] = select(variableNode(flipped(a, leftBit), b), checkNode(a, b), isLeft).x;
  }
  let level = firstTrailingBit(half);
  path.ancestors[level >> 2] = insertBits(path.ancestors[level >> 2], own, 8 * (level & 3), 8);
}

fn listUp(half: u32, position: u32) {
  let left = bitsAt(half, 0, ancestor(half));
  let right = bitsAt(half, half, own);
  let destination = bitsAt(2 * half, position, own);
  if (half < 32) { workWords[destination] = (workWords[left] ^ workWords[right]) | (workWords[right] << half); }
  for (var w = 0u; w < (half >> 5); w++) {
    workWords[destination + w] = workWords[left + w] ^ workWords[right + w];
    workWords[destination + (half >> 5) + w] = workWords[right + w];
  }
}

// Both of a path's candidates count the better ones; those that make the list move to the place of their rank.
fn fork(metrics: vec2i, added: u32) {
  candidates[own] = metrics;
  workgroupBarrier();
  var ranks = vec2u(0);
  for (var other = 0u; other < LIST_SIZE; other++) {
    let rivals = candidates[other].xyxy;
    let winsTies = vec4<bool>(other < own, other < own, other <= own, other < own);
    let better = vec4u((rivals < metrics.xxyy) | ((rivals == metrics.xxyy) & winsTies));
    ranks += better.xz + better.yw;
  }
  for (var bit = 0u; bit < 2; bit++) {
    history = path.history;
    remember(bit ^ added);
    if (ranks[bit] < LIST_SIZE) { survivors[ranks[bit]] = BitPath(path.ancestors, history, metrics[bit], bit); }
  }
  workgroupBarrier();
  path = survivors[own];
}

fn listLeaf(leaf: u32) {
  storageBarrier();
  let belief = workValues[beliefsAt(1, own)];
  let metrics = path.metric + vec2i(clamp(vec2f(-belief, belief), vec2f(0), vec2f(f32(params.innerLimit))));
  var added = 0u;
  history = path.history;
  if (IS_PRECODED) { added = addedBit(leaf); }
  if ((maskBits(params.informationMask, leaf) & 1) != 0) {
    fork(metrics, added);
  } else {
    path.metric = metrics[added];
    path.bit = added;
  }
  workWords[bitsAt(1, leaf, own)] = path.bit;
}

// src/code/message-layout.ts describes the rows.
fn pathFailsChecks(codeword: u32) -> bool {
  var failures = 0u;
  for (var row = params.checks; row < params.checksEnd; row += params.wordCount + 1) {
    var covered = tables[row];
    for (var w = 0u; w < params.wordCount; w++) { covered ^= workWords[codeword + w] & tables[row + 1 + w]; }
    failures |= countOneBits(covered);
  }
  return (failures & 1) != 0;
}

// The best path that passes the CRC, or else the best path, stores its codeword.
fn storeBest() {
  let codeword = bitsAt(params.length, 0, own);
  let mine = vec2i(i32(pathFailsChecks(codeword) | (path.metric >= VACANT_METRIC)), path.metric);
  candidates[own] = mine;
  workgroupBarrier();
  var isBest = true;
  for (var other = 0u; other < LIST_SIZE; other++) {
    let rival = candidates[other];
    isBest &= !select(rival.y < mine.y || (rival.y == mine.y && other < own), rival.x < mine.x, rival.x != mine.x);
  }
  for (var w = 0u; w < select(0, params.wordCount, isBest); w++) { words[wordsAt(params.decided) + w] = workWords[codeword + w]; }
}

@compute fn bitwiseList(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  if (!findFrame(group.x)) { return; }
  own = index;
  firstValue = group.x * 2 * params.length * LIST_SIZE;
  firstPathWord = group.x * LIST_SIZE * params.wordsPerPath;
  path = BitPath(vec4u(0), vec2u(0), select(VACANT_METRIC, 0, own == 0), 0);
  for (var i = own; i < params.length; i += LIST_SIZE) { workValues[beliefsAt(params.length, 0) + i * LIST_SIZE] = value(params.intrinsic + i); }
  storageBarrier();
  for (var leaf = 0u; leaf < params.length; leaf++) {
    for (var half = select(leaf & (0 - leaf), params.length >> 1, leaf == 0); half > 0; half >>= 1) { listDown(half, (leaf & half) == 0); }
    listLeaf(leaf);
    for (var half = 1u; (leaf & half) != 0; half *= 2) { listUp(half, leaf); }
  }
  storeBest();
}
