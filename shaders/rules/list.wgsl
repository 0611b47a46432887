// List decoding: a workgroup takes a frame, and an invocation one path.
//
// No path is ever copied. Each invocation writes only its own column of every level, and each path remembers which
// column of each level is its ancestor's. Beliefs lie in `workValues`, a row of LIST_SIZE for each position; bits lie
// in `workWords`, a run for each path. Every leaf is a barrier, which keeps a column until its readers have passed.
// import common/bits
// import common/work

// `ancestors` has a byte for each level.
struct Path { ancestors: vec4u, metric: f32, bit: u32 }

// Each path's metric if it follows its belief, and if it goes against it.
var<workgroup> candidates: array<vec2f, LIST_SIZE>;
var<workgroup> survivors: array<Path, LIST_SIZE>;

var<private> own: u32;
var<private> path: Path;
var<private> firstBelief: u32;
var<private> firstPathWord: u32;

// The first of the rows of the level whose nodes have this size.
fn beliefsAt(size: u32, column: u32) -> u32 { return firstBelief + (size - 1) * LIST_SIZE + column; }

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
  var i = 0u;
  loop {
    let a = vec4f(workValues[source + i * LIST_SIZE]);
    let b = vec4f(workValues[source + (half + i) * LIST_SIZE]);
    var leftBit = 0u;
    if (!isLeft) { leftBit = workWords[leftBits + (i >> 5)] >> (i & 31); }
    workValues[destination + i * LIST_SIZE] = select(both(flipped(a, leftBit), b), parity(a, b), isLeft).x;
    continuing { i++; break if i >= half; }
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
fn fork() {
  let belief = vec4f(workValues[beliefsAt(1, own)]);
  let likely = hardBits(belief) & 1;
  let metrics = path.metric + costOfZero(flipped(belief, 2 - likely)).xy;
  candidates[own] = metrics;
  workgroupBarrier();
  var ranks = vec2u(0);
  for (var other = 0u; other < LIST_SIZE; other++) {
    let rivals = candidates[other].xyxy;
    let winsTies = vec4<bool>(other < own, false, true, other < own);
    let better = vec4u((rivals < metrics.xxyy) | ((rivals == metrics.xxyy) & winsTies));
    ranks += better.xz + better.yw;
  }
  if (ranks.x < LIST_SIZE) { survivors[ranks.x] = Path(path.ancestors, metrics.x, likely); }
  if (ranks.y < LIST_SIZE) { survivors[ranks.y] = Path(path.ancestors, metrics.y, 1 - likely); }
  workgroupBarrier();
  path = survivors[own];
}

fn listLeaf(size: u32, position: u32, isFree: bool) {
  storageBarrier();
  if (isFree) {
    fork();
  } else {
    for (var i = 0u; i < size; i++) { path.metric += costOfZero(vec4f(workValues[beliefsAt(size, own) + i * LIST_SIZE])).x; }
    path.bit = 0;
  }
  for (var w = 0u; w < max(1, size >> 5); w++) { workWords[bitsAt(size, position, own) + w] = path.bit; }
}

fn transformPath(source: u32, destination: u32) {
  for (var w = 0u; w < params.wordCount; w++) { workWords[destination + w] = transformWord(workWords[source + w]); }
  for (var half = 1u; half < params.wordCount; half *= 2) {
    for (var w = 0u; w < params.wordCount; w = (w + half + 1) & ~half) { workWords[destination + w] ^= workWords[destination + w + half]; }
  }
}

fn pathPassesCrc(message: u32) -> bool {
  var failures = 0u;
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) {
    var covered = 0u;
    for (var w = 0u; w < params.wordCount; w++) { covered ^= workWords[message + w] & tables[row + 1 + w]; }
    failures |= countOneBits(covered) & 1;
  }
  return failures == 0;
}

// The best path that passes the CRC, or else the best path, stores its codeword.
fn choosePath() {
  let codeword = bitsAt(params.length, 0, own);
  var message = codeword;
  if (params.systematic == 0) {
    message += params.wordCount;
    transformPath(codeword, message);
  }
  let mine = vec2f(f32(path.metric >= NO_PATH || !pathPassesCrc(message)), path.metric);
  candidates[own] = mine;
  workgroupBarrier();
  var isBest = true;
  for (var other = 0u; other < LIST_SIZE; other++) {
    let rival = candidates[other];
    isBest &= !select(rival.y < mine.y || (rival.y == mine.y && other < own), rival.x < mine.x, rival.x != mine.x);
  }
  for (var w = 0u; isBest && w < params.wordCount; w++) { words[wordsAt(params.decided) + w] = workWords[codeword + w]; }
}

@compute @workgroup_size(LIST_SIZE)
fn list(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  _ = claimFrame(group.x);
  own = index;
  firstBelief = group.x * 2 * params.length * LIST_SIZE;
  firstPathWord = group.x * LIST_SIZE * params.wordsPerPath;
  path = Path(vec4u(0), select(NO_PATH, 0.0, own == 0), 0);
  for (var i = own; i < params.length; i += LIST_SIZE) { workValues[beliefsAt(params.length, 0) + i * LIST_SIZE] = value(params.intrinsic + i); }
  storageBarrier();
  var at = params.steps;
  while (at < params.stepsEnd) {
    for (; tables[at + FIELD_KIND] == STEP_LEFT || tables[at + FIELD_KIND] == STEP_RIGHT; at += STEP_FIELDS) { listDown(tables[at + FIELD_SIZE], tables[at + FIELD_KIND] == STEP_LEFT); }
    listLeaf(tables[at + FIELD_SIZE], tables[at + FIELD_POSITION], tables[at + FIELD_KIND] == STEP_FREE);
    for (at += STEP_FIELDS; at < params.stepsEnd && tables[at + FIELD_KIND] == STEP_UP; at += STEP_FIELDS) { listUp(tables[at + FIELD_SIZE], tables[at + FIELD_POSITION]); }
  }
  choosePath();
}
