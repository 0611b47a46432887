// Successive cancellation list decoding (Tal and Vardy, 2015), with a path's metric summed from its LLRs (Balatsoukas-Stimming
// et al., 2015): deciding 0 against an LLR λ costs ln(1 + e^−λ). The descent ends at rate-0, repetition, single-parity-check and
// rate-1 nodes, which are the leaves here.
// FRAME_LANES lanes of a workgroup share a frame, and PATH_LANES of them a path's beliefs.
//
// No beliefs are ever copied. A node's beliefs stay in the places that the paths had on entering it, and each finished
// left child records, beside every path's bits, which of those places the path came from.
// one-lane.wgsl and workgroup.wgsl each add an entry point, `syncLanes`, the homes of `treeQuad` and `pathWord`,
// `descend` and `keepBest`.

@group(0) @binding(WORK_VALUES_BINDING) var<storage, read_write> workQuads: array<vec4f>;
@group(0) @binding(WORK_WORDS_BINDING) var<storage, read_write> workWords: array<u32>;

const PATHS_AT_ONCE = FRAME_LANES / PATH_LANES;
// The lane number of an invocation without a frame. It only attends the barriers.
const IDLE = 0x10000000u;

var<private> firstBelief: u32;
var<private> firstPath: u32;

// A spare quad for each path comes first.
fn beliefsOf(size: u32, place: u32) -> u32 { return firstBelief + (size >> 2) * (LIST_SIZE + place); }

// Neighbouring lanes have neighbouring paths, so the same word of every path lies together.
fn wordAddress(place: u32, index: u32) -> u32 { return firstPath + index * LIST_SIZE + place; }

// A path's record of the left child of this size: where the path came from, then its bits.
fn recordOf(size: u32) -> u32 { return PATH_WORDS + 2 * firstTrailingBit(size) + (size >> 5) - 4; }

// A record's bits, from those of quad `i` on.
fn leftBits(place: u32, record: u32, i: u32) -> u32 { return pathWord(place, record + 1 + (i >> 3)) >> (4 * (i & 7)); }

fn goLeft(half: u32, count: u32) {
  let quads = half >> 2;
  for (var place = lane / PATH_LANES; place < count; place += PATHS_AT_ONCE) {
    let source = beliefsOf(2 * half, place);
    let destination = beliefsOf(half, place);
    for (var i = lane % PATH_LANES; i < quads; i += PATH_LANES) {
      setTreeQuad(destination + i, checkNode(treeQuad(source + i), treeQuad(source + quads + i)));
    }
  }
}

fn goRight(half: u32, count: u32) {
  let record = recordOf(half);
  let quads = half >> 2;
  for (var place = lane / PATH_LANES; place < count; place += PATHS_AT_ONCE) {
    let source = beliefsOf(2 * half, pathWord(place, record));
    let destination = beliefsOf(half, place);
    for (var i = lane % PATH_LANES; i < quads;) {
      // One word has the bits of eight quads.
      var bits = leftBits(place, record, i);
      for (let end = min(quads, (i | 7) + 1); i < end; i += PATH_LANES) {
        setTreeQuad(destination + i, variableNode(flipped(treeQuad(source + i), bits), treeQuad(source + quads + i)));
        bits >>= (4 * PATH_LANES) & 31;
      }
    }
  }
}

fn goDown(next: Leaf, half: u32, count: u32) {
  if ((next.position & half) != 0) { goRight(half, count); } else { goLeft(half, count); }
}

// A software adapter runs both sides of a branch, so the branch stands outside the loops.
fn scoreLeaf(count: u32, kept: u32) {
  if (leaf.informationBits == 0) {
    for (var place = lane; place < count; place += FRAME_LANES) { scoreRateZero(place); }
  } else if (leaf.kind == LEAF_LOW_RATE) {
    for (var place = lane; place < count; place += FRAME_LANES) { scoreLowRate(place); }
  } else {
    for (var place = lane; place < count; place += FRAME_LANES) { scoreFlips(place); }
  }
  for (var place = count + lane; place < kept; place += FRAME_LANES) { setPath(place, NO_PATH, Path(NO_OPTION, 0, 0, 0)); }
}

// Takes each path's word up through the nodes that the leaf ends, to the left child or root of size `top`.
fn goUp(top: u32, count: u32) {
  let record = recordOf(top);
  let end = record + 1 + max(1, top >> 5);
  for (var place = lane; place < count; place += FRAME_LANES) {
    var origin = pathWord(place, PARENT);
    var word = pathWord(place, WORD);
    if (IS_PRECODED) {
      let history = historyAt(place);
      setHistory(place, applyRows(LEAF_FIELD_HISTORY_ROWS, LEAF_FIELD_NEXT, word, history, history));
    }
    var half = leaf.size;
    for (; half < min(top, 32); half *= 2) {
      let left = recordOf(half);
      word = (pathWord(origin, left + 1) ^ word) | (word << half);
      origin = pathWord(origin, left);
    }
    setPathWord(place, end - 1, word);
    for (; half < top; half *= 2) {
      let left = recordOf(half);
      let span = half >> 5;
      for (var w = 0u; w < span; w++) { setPathWord(place, end - 2 * span + w, pathWord(origin, left + 1 + w) ^ pathWord(place, end - span + w)); }
      origin = pathWord(origin, left);
    }
    setPathWord(place, record, origin);
  }
}

fn codewordAt(place: u32, w: u32) -> u32 { return pathWord(place, recordOf(params.length) + 1 + w); }

// The rows are those of src/code/message-layout.ts. Four of them share each load of the codeword.
fn passes(place: u32) -> bool {
  let rowWords = params.wordCount + 1;
  for (var row = params.checks; row < params.checksEnd; row += 4 * rowWords) {
    let rows = min(row + rowWords * vec4u(0, 1, 2, 3), vec4u(params.checksEnd - rowWords));
    var covered = tableWords(rows);
    for (var w = 0u; w < params.wordCount; w++) { covered ^= vec4u(codewordAt(place, w)) & tableWords(rows + 1 + w); }
    if (any((countOneBits(covered) & vec4u(1)) != vec4u(0))) { return false; }
  }
  return true;
}

// The least and the greatest of the paths' metrics.
fn metricRange(count: u32) -> vec2f {
  var range = vec2f(metricAt(0));
  for (var place = 1u; place < count; place++) { range = vec2f(min(range.x, metricAt(place)), max(range.y, metricAt(place))); }
  return range;
}

// Paths that pass the CRC come before those that fail it.
fn precedes(a: u32, b: u32) -> bool {
  if (offerAt(a) != offerAt(b)) { return offerAt(a) < offerAt(b); }
  return (metricAt(a) < metricAt(b)) | ((metricAt(a) == metricAt(b)) & (a < b));
}

// The best path that passes the CRC, or else the best path.
fn choosePath(count: u32) -> u32 {
  for (var place = lane; place < count; place += FRAME_LANES) {
    setOffer(place, select(NO_PATH, metricAt(place), passes(place)));
  }
  syncLanes();
  var chosen = 0u;
  for (var place = 1u; place < count && lane != IDLE; place++) { chosen = select(chosen, place, precedes(place, chosen)); }
  return chosen;
}

fn decodeList() {
  firstBelief = ordinal * params.workQuads;
  firstPath = ordinal * params.workWordCount;
  for (var i = lane; i < (params.length >> 2); i += FRAME_LANES) { setTreeQuad(beliefsOf(params.length, 0) + i, four(params.intrinsic, 4 * i)); }
  // The first path has no metric and no history, and all that lies before its first leaf is frozen.
  for (var w = lane; w < params.pathWords; w += FRAME_LANES) { setPathWord(0, w, 0); }

  // with IS_WEIGHED
  syncLanes();
  for (var place = lane; place < LIST_SIZE; place += FRAME_LANES) { setDropped(place, NO_PATH); }
  // end with

  // The least gap at any leaf between the best path and the worst, where the list had to drop some.
  var narrowest = MAX_LLR;
  var count = 1u;
  var top = params.length >> 1;
  var at = params.leaves;
  var discountAt = params.discounts;
  loop {
    // Barriers may depend on `next`, but not on a private variable.
    let next = readLeaf(at);
    leaf = next;
    descend(top, next, count);
    syncLanes();
    let extensions = count << min(next.informationBits, 16);
    let kept = min(LIST_SIZE, extensions);
    scoreLeaf(count, kept);
    syncLanes();
    // with IS_WEIGHED
    if (lane < kept) { discount = tableFloat(discountAt) - params.followingShare * metricRange(count).x; }
    discountAt++;
    // end with
    if (next.informationBits > 0) { keepBest(count, kept); }
    count = kept;
    // with IS_WEIGHED
    for (var place = lane; place < count && kept < extensions; place += FRAME_LANES) { drop(place, unofferedBy(place)); }
    // end with
    if (params.margin != UNUSED && lane == 0 && kept < extensions) {
      let range = metricRange(count);
      narrowest = min(narrowest, range.y - range.x);
    }
    let end = next.position + next.size;
    top = end & (0 - end);
    goUp(top, count);
    continuing {
      at += tables[at + LEAF_FIELD_NEXT];
      break if end == params.length;
    }
  }
  syncLanes();
  let chosen = choosePath(count);
  for (var w = lane; w < params.wordCount && params.isDecided == 0; w += FRAME_LANES) { words[wordsAt(params.decided) + w] = codewordAt(chosen, w); }
  if (params.margin != UNUSED && lane == 0) { setValue(params.margin, narrowest - (metricAt(chosen) - metricRange(count).x)); }
  // with IS_WEIGHED
  weighWords(count, chosen);
  // end with
}
