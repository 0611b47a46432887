// Successive cancellation (SC; Arıkan, 2009). A node with the beliefs (a, b) sends its left child f(a, b), and its right
// child g(±a, b), with the signs of the left child's bits; f is the check node and g the variable node. Rate-0 and rate-1
// nodes need no descent (Alamdar-Yazdi and Kschischang, 2011).
//
// A block of BLOCK_LEAVES is decoded in registers: it loads its beliefs once, and stores only its bits. A team's block
// holds a whole code of 1024. Larger nodes lie in memory and follow the schedule.
// import common/steps
// import rules/sc-{FORM}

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
    if (leaf.kind == STEP_RATE_ONE) { decideRateOne(leaf); } else { scBlock(leaf); }
    syncTeam();
    for (at += STEP_FIELDS; at < params.stepsEnd && tables[at + FIELD_KIND] == STEP_UP; at += STEP_FIELDS) {
      combineBits(readStep(at));
      syncTeam();
    }
  }
}
