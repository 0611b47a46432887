// One SCAN iteration. The schedule goes down to a leaf, decides it and comes up again, and so do the loops here:
// a software adapter runs every branch that it passes, so one loop around a switch would pay for a block at each step.
// For the same reason hot loops test at the bottom: a test at the top costs it one more, idle, turn.

fn operand(address: i32, i: u32) -> vec4f {
  var r = select(CERTAIN, NEUTRAL, address == NEUTRAL_OPERAND);
  if (address >= 0) { r = quad(u32(address) + i); }
  return r;
}

// L of a child, from the two halves of its parent's L and its sibling's R.
fn down(a: vec4f, b: vec4f, sibling: vec4f, isLeft: bool) -> vec4f {
  let t = parity(a, select(sibling, both(b, sibling), isLeft));
  return select(both(t, b), t, isLeft);
}

fn goDown(step: Step) {
  let half = step.size >> 2;
  let isLeft = step.kind == STEP_LEFT;
  let sibling = select(step.left, step.right, isLeft);
  var i = 0u;
  loop {
    setQuad(step.destination + i, down(quad(step.source + i), quad(step.source + half + i), operand(sibling, i), isLeft));
    continuing { i++; break if i >= half; }
  }
}

fn goUp(step: Step) {
  let half = step.size >> 2;
  var i = 0u;
  loop {
    let left = operand(step.left, i);
    let right = operand(step.right, i);
    setQuad(step.destination + i, parity(left, both(quad(step.source + half + i), right)));
    setQuad(step.destination + half + i, both(parity(quad(step.source + i), left), right));
    continuing { i++; break if i >= half; }
  }
  combineBits(step);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn scan(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  clearDecisions();
  var at = params.steps;
  var step = readStep(at);
  loop {
    if (step.kind <= STEP_RIGHT) {
      loop {
        goDown(step);
        at += STEP_FIELDS;
        step = readStep(at);
        continuing { break if step.kind > STEP_RIGHT; }
      }
    }
    if (step.kind == STEP_FREE) { decideFree(step); } else { scanBlock(step); }
    loop {
      at += STEP_FIELDS;
      step = readStep(at);
      if (step.kind != STEP_UP) { break; }
      goUp(step);
    }
    continuing { break if step.kind == STEP_END; }
  }
}
