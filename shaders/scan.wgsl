// One SCAN iteration. The schedule goes down to a leaf, decides it and comes up again, and so do the loops here:
// a software adapter runs every branch that it passes, so one loop around a switch would pay for a block at each step.

fn operand(address: i32, i: u32) -> vec4f {
  var r = select(CERTAIN, NEUTRAL, address == NEUTRAL_OPERAND);
  if (address >= 0) { r = quad(u32(address) + i); }
  return r;
}

fn goDown(step: Step) {
  let half = step.size >> 2;
  let isLeft = step.kind == STEP_LEFT;
  let sibling = select(step.left, step.right, isLeft);
  var i = 0u;
  loop {
    let a = quad(step.source + i);
    let b = quad(step.source + half + i);
    let r = operand(sibling, i);
    let t = parity(a, select(r, both(b, r), isLeft));
    setQuad(step.destination + i, select(both(t, b), t, isLeft));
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
    while (step.kind <= STEP_RIGHT) {
      goDown(step);
      at += STEP_FIELDS;
      step = readStep(at);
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
