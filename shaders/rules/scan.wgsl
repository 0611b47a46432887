// One SCAN iteration. The schedule goes down to a leaf, decides it and comes up again, and so do the loops here:
// a software adapter runs every branch that it passes, so one loop around a switch would pay for a block at each step.
// For the same reason hot loops test at the bottom, and hold no branch. Only loops that all invocations leave
// together may do that: otherwise SwiftShader overwrites the results of those that left first.
// import common/steps
// import rules/scan-block

// A child's R. A constant one is a single quad, read again and again.
struct Operand { at: u32, stride: u32 }

// Two quads at the end of the L levels, which only nodes smaller than a block would use.
fn constantsAt() -> u32 { return ((params.levels + params.length) >> 2) - 2; }

fn operand(address: i32) -> Operand {
  return Operand(select(u32(address), constantsAt() + u32(address == NEUTRAL_OPERAND), address < 0), u32(address >= 0));
}

fn operandQuad(r: Operand, i: u32) -> vec4f { return quad(r.at + i * r.stride); }

// The first line of the paper's (7).
fn goLeft(step: Step) {
  let half = step.size >> 2;
  let right = operand(step.right);
  var i = member;
  if (TEAM > 1 && i >= half) { return; }
  loop {
    setQuad(step.destination + i, checkNode(quad(step.source + i), variableNode(quad(step.source + half + i), operandQuad(right, i))));
    continuing { i += TEAM; break if i >= half; }
  }
}

// The second line of (7).
fn goRight(step: Step) {
  let half = step.size >> 2;
  let left = operand(step.left);
  var i = member;
  if (TEAM > 1 && i >= half) { return; }
  loop {
    setQuad(step.destination + i, variableNode(checkNode(quad(step.source + i), operandQuad(left, i)), quad(step.source + half + i)));
    continuing { i += TEAM; break if i >= half; }
  }
}

// Both lines of (8) in one pass, so that each operand is read once.
fn goUp(step: Step) {
  let half = step.size >> 2;
  let leftOperand = operand(step.left);
  let rightOperand = operand(step.right);
  var i = member;
  if (TEAM > 1 && i >= half) { return; }
  loop {
    let left = operandQuad(leftOperand, i);
    let right = operandQuad(rightOperand, i);
    setQuad(step.destination + i, checkNode(left, variableNode(quad(step.source + half + i), right)));
    setQuad(step.destination + half + i, variableNode(checkNode(quad(step.source + i), left), right));
    continuing { i += TEAM; break if i >= half; }
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn scan(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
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
        goRight(step);
        syncTeam();
        at += STEP_FIELDS;
        step = readStep(at);
      }
      if (step.kind == STEP_LEFT) {
        loop {
          goLeft(step);
          syncTeam();
          at += STEP_FIELDS;
          step = readStep(at);
          continuing { break if step.kind != STEP_LEFT; }
        }
      }
      continuing { break if step.kind != STEP_RIGHT; }
    }
    if (step.kind == STEP_FREE) { decideFree(step); } else { scanBlock(step); }
    syncTeam();
    loop {
      at += STEP_FIELDS;
      step = readStep(at);
      if (step.kind != STEP_UP) { break; }
      goUp(step);
      combineBits(step);
      syncTeam();
    }
    continuing { break if step.kind == STEP_END; }
  }
}
