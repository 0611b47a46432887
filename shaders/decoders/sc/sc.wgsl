// Successive cancellation (SC; Arıkan, 2009). A node with the beliefs (a, b) sends its left child f(a, b), and its right
// child g(±a, b), with the signs of the left child's bits; f is the check node and g the variable node. Rate-0 and rate-1
// nodes need no descent (Alamdar-Yazdi and Kschischang, 2011).
//
// A block of BLOCK_LEAVES is decoded in registers: it loads its beliefs once, and stores only its bits. A team's block
// holds a whole code of 1024. Larger nodes lie in memory and follow the schedule.

// The least size of an LLR that this invocation has decided on. A rate-1 node decides on its own beliefs.
var<private> narrowest = f32(MAX_LLR);

fn noteMargin(beliefs: vec4f, counts: bool) {
  if (!HAS_MARGIN) { return; }
  let sizes = abs(roughLlr(beliefs));
  narrowest = min(narrowest, select(MAX_LLR, min(min(sizes.x, sizes.y), min(sizes.z, sizes.w)), counts));
}

fn noteMargin{VECTOR_LEAVES}(a: vec4f, counts: bool) { noteMargin(select(a, a.xxxx, TEAM > 1), counts); }

// for n above VECTOR_LEAVES up to BLOCK_LEAVES
fn noteMargin{n}(a: Beliefs{n}, counts: bool) {
  noteMargin{n/2}(a.low, counts);
  noteMargin{n/2}(a.high, counts);
}
// end for

// Code without branches descends a rate-1 node too, and throws the result away. Its leaves then must not count as free.
fn takesSigns(frozen: u32, size: u32) -> bool { return HAS_MARGIN && !EVERY_LEAF && isRateOne(frozen, size); }
fn frozenWithin(frozen: u32, size: u32) -> u32 { return select(frozen, 0xffffffffu, takesSigns(frozen, size)); }

// for n above LEAST_NODE up to BLOCK_LEAVES
fn sc{n}(l: Beliefs{n}, node: u32) -> u32 {
  var child = checkNode{n/2}(l.low, l.high);
  var left: u32;
  var right: u32;
  // One copy of the code serves both children.
  for (var side = 0u; ; side++) {
    let operand = nodeOperand(2 * node + side);
    if ({n/2} < 32 || operand >= 0) {
      right = sc{n/2}(child, 2 * node + side);
    } else {
      right = select(0, signs{n/2}(child), operand == NEUTRAL_OPERAND);
      noteMargin{n/2}(child, operand == NEUTRAL_OPERAND);
    }
    if (side == 1) { break; }
    left = right;
    child = variableNode{n/2}(flipped{n/2}(l.low, left), l.high);
  }
  return joinedBits(left, right, {n/2} / TEAM);
}
// end for

fn scBlock(step: Step) {
  storeBlockBits(decidedAt(step), sc{BLOCK_LEAVES}(load{BLOCK_LEAVES}(step.source), blockNode(step)));
}

fn isDescent(kind: u32) -> bool { return (kind == STEP_LEFT) | (kind == STEP_RIGHT); }

fn scDown(step: Step) {
  let half = step.size >> 2;
  for (var i = member; i < half; i += TEAM) {
    let a = quad(step.source + i);
    let b = quad(step.source + half + i);
    let leftBits = words[decidedAt(step) + (i >> 3)] >> (4 * (i & 7));
    setQuad(step.destination + i, select(variableNode(flipped(a, leftBits), b), checkNode(a, b), step.kind == STEP_LEFT));
  }
}

@compute @team fn sc() {
  clearDecisions();
  syncTeam();
  for (var at = params.steps; at < params.stepsEnd; ) {
    for (; isDescent(tables[at + FIELD_KIND]); at += STEP_FIELDS) {
      scDown(readStep(at));
      syncTeam();
    }
    let leaf = readStep(at);
    if (leaf.kind == STEP_RATE_ONE) {
      decideRateOne(leaf);
      if (HAS_MARGIN) { for (var i = member; i < (leaf.size >> 2); i += TEAM) { noteMargin(quad(leaf.source + i), true); } }
    } else {
      scBlock(leaf);
    }
    syncTeam();
    for (at += STEP_FIELDS; at < params.stepsEnd && tables[at + FIELD_KIND] == STEP_UP; at += STEP_FIELDS) {
      combineBits(readStep(at));
      syncTeam();
    }
  }
  if (HAS_MARGIN) {
    offer(vec4f(narrowest));
    for (var other = 0u; other < TEAM; other++) { narrowest = min(narrowest, offerOf(other).x); }
    if (member == 0) { setValue(params.margin, narrowest); }
  }
}

// SC on a node of four leaves, without branches. Each function takes the node's beliefs and a bit for each frozen leaf,
// and returns its decided bits. EVERY_LEAF is set under a precoder, where any frozen bit may be 1.

// Under a precoder, the position of the next leaf.
var<private> nextLeaf: u32;

// One bit of u under a precoder, from the lowest of `frozen` and the first of `l`.
fn precodedBit(l: vec4f, frozen: u32) -> u32 {
  let added = addedBit(nextLeaf);
  nextLeaf++;
  if ((frozen & 1) != 0) { return added; }
  let bit = hardBit(l);
  noteMargin(l.xxxx, true);
  remember(bit ^ added);
  return bit;
}

// Only x and y of `l` count.
fn scPair(l: vec4f, frozen: u32) -> u32 {
  if (EVERY_LEAF) {
    let left = precodedBit(checkNode(l, l.yxzw), frozen);
    return left ^ (3 * precodedBit(variableNode(flipped(l, left), l.yxzw), frozen >> 1));
  }
  let signs = hardBits(l) & 3;
  let first = select((signs ^ (signs >> 1)) & 1, 0, (frozen & 1) != 0);
  let second = select(hardBit(variableNode(l, l.yxzw)), 0, (frozen & 2) != 0);
  // A lone first bit has about the weaker of the two beliefs.
  noteMargin(select(l, variableNode(l, l.yxzw), (frozen & 1) != 0).xyxy, (frozen & 3) != 3);
  return joinBits(first, second, 1, frozen, signs);
}

fn scQuad(l: vec4f, frozen: u32) -> u32 {
  noteMargin(l, takesSigns(frozen, 4));
  let within = frozenWithin(frozen, 4);
  let left = scPair(checkNode(l, l.zwzw), within);
  return joinBits(left, scPair(variableNode(flipped(l, left), l.zwzw), within >> 2), 2, frozen, hardBits(l));
}

// Successive cancellation, one bit at a time. It can record how sure each decision is, or invert one.

// The decided bits from a position on, to the end of its word.
fn bitsFrom(position: u32) -> u32 { return words[wordsAt(params.decided) + (position >> 5)] >> (position & 31); }

// The beliefs of the child of `half` leaves that holds `leaf`, from its `i`th on.
fn childBeliefs(a: vec4f, b: vec4f, half: u32, leaf: u32, i: u32) -> vec4f {
  return select(checkNode(a, b), variableNode(flipped(a, bitsFrom((leaf & ~(2 * half - 1)) + i)), b), (leaf & half) != 0);
}

// Completes the nodes above `leaf` whose halves are below `top`.
fn ascend(leaf: u32, top: u32) {
  for (var halves = leaf & (top - 1); halves != 0; halves &= halves - 1) {
    let half = halves & (0 - halves);
    let position = leaf & ~(2 * half - 1);
    let first = wordsAt(params.decided) + (position >> 5);
    if (half < 32) { words[first] ^= (words[first] >> half) & (((1u << half) - 1) << (position & 31)); }
    for (var w = first; w < first + (half >> 5); w++) { words[w] ^= words[w + (half >> 5)]; }
  }
}

@compute fn bitwiseSc() {
  for (var w = 0u; w < params.wordCount; w++) { words[wordsAt(params.decided) + w] = 0; }
  var inverted = UNUSED;
  if (params.margins != UNUSED) { words[wordsAt(params.flip)] = UNUSED; }
  if (params.flip != UNUSED) { inverted = words[wordsAt(params.flip)]; }
  var least = MAX_LLR;
  var last = 0u;
  for (var at = params.leaves; at < params.leavesEnd; at++) {
    let leaf = tables[at];
    let top = select(1u << (firstLeadingBit(leaf ^ last) & 31), params.length >> 1, at == params.leaves);
    ascend(last, top);
    for (var half = top; half >= 4; half >>= 1) {
      let source = select(params.levels + 2 * half, params.intrinsic, 2 * half == params.length);
      for (var i = 0u; i < half; i += 4) {
        setFour(params.levels, half + i, childBeliefs(four(source, i), four(source, half + i), half, leaf, i));
      }
    }
    let node = four(params.levels, 4);
    let pair = childBeliefs(node, node.zwzw, 2, leaf, 0);
    let belief = childBeliefs(pair, pair.yyyy, 1, leaf, 0);
    var bit = 0u;
    if (IS_PRECODED) { bit = addedBit(leaf); }
    if ((maskBits(params.informationMask, leaf) & 1) != 0) {
      let own = (hardBits(belief) & 1) ^ u32(leaf == inverted);
      if (params.margins != UNUSED) { setValue(params.margins + leaf, abs(toLlr(belief).x)); }
      least = min(least, abs(roughLlr(belief).x));
      if (IS_PRECODED) { remember(own ^ bit); }
      bit = own;
    }
    words[wordsAt(params.decided) + (leaf >> 5)] |= bit << (leaf & 31);
    last = leaf;
  }
  ascend(last, params.length);
  if (params.margin != UNUSED) { setValue(params.margin, least); }
}
