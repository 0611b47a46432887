// One iteration of soft cancellation (SCAN; Fayyaz and Barry, 2014), as in (7) and (8) of arXiv:1911.08763. A node with
// the beliefs L = (a, b) sends its children
//
//     left:  f(a, g(b, R right))          right:  g(f(a, R left), b)
//
// and answers R = (f(R left, g(b, R right)), g(f(a, R left), R right)), where f is the check node and g the variable
// node. The left child gets the right child's R of the last iteration.
//
// A block of BLOCK_LEAVES is decoded in registers: it loads its L once, and stores only its R and the messages that the
// next iteration needs. A team's block holds a whole code of 1024. Larger nodes lie in memory and follow the schedule.

// Where the block's L lies.
var<private> blockSource: u32;

// for n above LEAST_NODE up to BLOCK_LEAVES
struct Result{n} { r: Beliefs{n}, bits: u32 }

// To hold the largest b as well would take more than the 128 registers that leave an AMD card half of its waves. So it
// is loaded again, from an address that passes through workgroup memory: else a compiler holds the addresses instead.
fn secondHalf{n}(l: Beliefs{n}) -> Beliefs{n/2} {
  if (TEAM > 1 && {n} == 32 * TEAM) { return load{n/2}(agreed(blockSource) + {n/2} / 4); }
  return l.high;
}

fn scan{n}(l: Beliefs{n}, node: u32) -> Result{n} {
  let rightOperand = nodeOperand(2 * node + 1);
  var t = l.low;
  var informed = l.high;
  if (!IS_FIRST) {
    var last = filled{n/2}(select(NEUTRAL, CERTAIN, rightOperand == CERTAIN_OPERAND));
    if ({n/2} < 32 || rightOperand >= 0) { last = kept{n/2}(u32(rightOperand)); }
    informed = variableNode{n/2}(l.high, last);
  }
  var child = checkNode{n/2}(t, informed);
  var left: Result{n/2};
  var right: Result{n/2};
  // One copy of the code serves both children.
  for (var side = 0u; ; side++) {
    let operand = nodeOperand(2 * node + side);
    if ({n/2} < 32 || operand >= 0) {
      right = scan{n/2}(child, 2 * node + side);
    } else {
      let isFree = operand == NEUTRAL_OPERAND;
      right = Result{n/2}(filled{n/2}(select(CERTAIN, NEUTRAL, isFree)), select(0, signs{n/2}(child), isFree));
    }
    if (side == 1) { break; }
    left = right;
    t = checkNode{n/2}(t, left.r);
    child = variableNode{n/2}(t, secondHalf{n}(l));
  }
  if (rightOperand >= 0) { keep{n/2}(u32(rightOperand), right.r); }
  return Result{n}(
    Beliefs{n}(checkNode{n/2}(left.r, variableNode{n/2}(secondHalf{n}(l), right.r)), variableNode{n/2}(t, right.r)),
    joinedBits(left.bits, right.bits, {n/2} / TEAM),
  );
}
// end for

fn scanBlock(step: Step) {
  blockSource = step.source;
  let result = scan{BLOCK_LEAVES}(load{BLOCK_LEAVES}(step.source), blockNode(step));
  if (!IS_ONE_BLOCK || params.extrinsic != UNUSED) { store{BLOCK_LEAVES}(step.destination, result.r); }
  storeBlockBits(decidedAt(step), result.bits);
  if (IS_ONE_BLOCK && params.signs != UNUSED) {
    let posterior = variableNode{BLOCK_LEAVES}(load{BLOCK_LEAVES}(agreed(blockSource)), result.r);
    storeBlockBits(wordsAt(params.signs), signs{BLOCK_LEAVES}(posterior));
  }
}

// A child's R. A constant one is a single quad, read again and again.
struct Operand { at: u32, stride: u32 }

// Two quads at the end of the L levels, which only nodes smaller than a block would use.
fn constantsAt() -> u32 { return ((params.levels + params.length) >> 2) - 2; }

fn operand(address: i32) -> Operand {
  return Operand(select(u32(address), constantsAt() + u32(address == NEUTRAL_OPERAND), address < 0), u32(address >= 0));
}

fn operandQuad(r: Operand, i: u32) -> vec4f { return quad(r.at + i * r.stride); }

// A step's node: where the halves of its L lie, its children's R, and where the result goes.
struct Node { a: u32, b: u32, half: u32, left: Operand, right: Operand, destination: u32 }

fn nodeOf(step: Step) -> Node {
  let half = step.size >> 2;
  return Node(step.source, step.source + half, half, operand(step.left), operand(step.right), step.destination);
}

fn toLeft(node: Node, i: u32, a: vec4f, b: vec4f) {
  var informed = b;
  if (!IS_FIRST) { informed = variableNode(b, asKept(operandQuad(node.right, i))); }
  setQuad(node.destination + i, checkNode(a, informed));
}

fn toRight(node: Node, i: u32, left: vec4f) -> vec4f {
  let child = variableNode(checkNode(quad(node.a + i), left), quad(node.b + i));
  setQuad(node.destination + i, child);
  return child;
}

// Both halves of R at once, so that each operand is read once.
fn answerOf(node: Node, i: u32, a: vec4f, b: vec4f) -> array<vec4f, 2> {
  let left = operandQuad(node.left, i);
  let right = operandQuad(node.right, i);
  return array(checkNode(left, variableNode(b, right)), variableNode(checkNode(a, left), right));
}

fn storeAnswer(node: Node, i: u32, r: array<vec4f, 2>) {
  setQuad(node.destination + i, r[0]);
  setQuad(node.destination + node.half + i, r[1]);
}

fn toParent(node: Node, i: u32) -> array<vec4f, 2> {
  let r = answerOf(node, i, quad(node.a + i), quad(node.b + i));
  storeAnswer(node, i, r);
  return r;
}

// Each loop takes at least one turn: a node in memory has a quad for every lane.
fn goLeft(node: Node) {
  var i = member;
  loop {
    toLeft(node, i, quad(node.a + i), quad(node.b + i));
    continuing { i += TEAM; break if i >= node.half; }
  }
}

fn goRight(node: Node) {
  var i = member;
  loop {
    _ = toRight(node, i, operandQuad(node.left, i));
    continuing { i += TEAM; break if i >= node.half; }
  }
}

fn goUp(node: Node) {
  var i = member;
  loop {
    _ = toParent(node, i);
    continuing { i += TEAM; break if i >= node.half; }
  }
}

// Up from a left child, down to its sibling and on to that one's left child, with each result passed on in registers.
fn goAcross(child: Node, parent: Node, sibling: Node) {
  var i = member;
  loop {
    let r = toParent(child, i);
    toLeft(sibling, i, toRight(parent, i, r[0]), toRight(parent, child.half + i, r[1]));
    continuing { i += TEAM; break if i >= child.half; }
  }
}

// The root's R, and the signs of L·R while both are at hand. A member takes whole words of those.
fn finishRoot(root: Node) {
  for (var w = member; w < (root.half >> 3); w += TEAM) {
    var bits = vec2u(0);
    var i = 8 * w + 8;
    loop {
      i--;
      let a = quad(root.a + i);
      let b = quad(root.b + i);
      let r = answerOf(root, i, a, b);
      if (params.extrinsic != UNUSED) { storeAnswer(root, i, r); }
      bits = 16 * bits + vec2u(hardBits(variableNode(a, r[0])), hardBits(variableNode(b, r[1])));
      continuing { break if (i & 7) == 0; }
    }
    if (params.signs != UNUSED) {
      words[wordsAt(params.signs) + w] = bits.x;
      words[wordsAt(params.signs) + (root.half >> 3) + w] = bits.y;
    }
  }
}

// The schedule goes down to a leaf, decides it and comes up again, and so do the loops here: a software adapter runs
// every branch that it passes, so one loop around a switch would pay for a block at each step. For the same reason hot
// loops test at the bottom, and hold no branch. Only loops that all invocations leave together may do that: otherwise
// SwiftShader overwrites the results of those that left first.
@compute @team fn scan() {
  if (IS_ONE_BLOCK) {
    scanBlock(readStep(params.steps));
    return;
  }
  clearDecisions();
  if (member == 0) {
    setQuad(constantsAt(), CERTAIN);
    setQuad(constantsAt() + 1, NEUTRAL);
  }
  syncTeam();
  var at = params.steps;
  var step = readStep(at);
  loop {
    loop {
      if (step.kind == STEP_RIGHT) {
        goRight(nodeOf(step));
        syncTeam();
        at += STEP_FIELDS;
        step = readStep(at);
      }
      if (step.kind == STEP_LEFT) {
        loop {
          goLeft(nodeOf(step));
          syncTeam();
          at += STEP_FIELDS;
          step = readStep(at);
          continuing { break if step.kind != STEP_LEFT; }
        }
      }
      continuing { break if step.kind != STEP_RIGHT; }
    }
    if (step.kind == STEP_RATE_ONE) { decideRateOne(step); } else { scanBlock(step); }
    syncTeam();
    loop {
      at += STEP_FIELDS;
      step = readStep(at);
      if (step.kind != STEP_UP) { break; }
      goUp(nodeOf(step));
      combineBits(step);
      syncTeam();
    }
    if (step.kind == STEP_ACROSS) {
      goAcross(nodeOf(step), nodeOf(readStep(at + STEP_FIELDS)), nodeOf(readStep(at + 2 * STEP_FIELDS)));
      combineBits(step);
      syncTeam();
      at += 3 * STEP_FIELDS;
      step = readStep(at);
    }
    continuing { break if step.kind == STEP_END; }
  }
  if (params.extrinsic != UNUSED || params.signs != UNUSED) {
    finishRoot(nodeOf(step));
    combineBits(step);
  }
}

// SCAN on a node of four leaves, without branches. Each function takes the node's L and a bit for each frozen leaf, and
// returns the node's R and its decided bits.

struct QuadResult { r: vec4f, rightPair: vec2f, bits: u32 }

// A pair's leaves send constants, so its R needs no arithmetic. Only x and y of each vector count.
fn scanPair(l: vec4f, frozen: u32) -> QuadResult {
  let firstFrozen = (frozen & 1) != 0;
  let secondFrozen = (frozen & 2) != 0;
  let ifSecondFree = select(NEUTRAL, l.yxzw, firstFrozen);
  let ifSecondFrozen = vec4f(select(NEUTRAL.x, CERTAIN.x, firstFrozen), CERTAIN.yzw);
  var signs = hardBits(select(l, variableNode(l, l.yxzw), firstFrozen & !secondFrozen));
  if (EVERY_LEAF) { signs = select(signs, 3 * ((signs >> 1) & 1), (frozen & 3) == 0 && l.x * sign(l.y) == 0); }
  let decided = select(3u, select(1u, 0u, firstFrozen), secondFrozen);
  return QuadResult(select(ifSecondFree, ifSecondFrozen, secondFrozen), vec2f(), signs & decided);
}

// `lastPair` is the right pair's R of the last iteration.
fn scanQuad(l: vec4f, frozen: u32, lastPair: vec2f) -> QuadResult {
  let b = l.zwzw;
  let left = scanPair(checkNode(l, withLast(b, lastPair.xyxy)), frozen);
  let t = checkNode(l, left.r);
  let right = scanPair(variableNode(t, b), frozen >> 2);
  let r = vec4f(checkNode(left.r, variableNode(b, right.r)).xy, variableNode(t, right.r).xy);
  return QuadResult(r, right.r.xy, joinBits(left.bits, right.bits, 2, frozen, hardBits(l)));
}
