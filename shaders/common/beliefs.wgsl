// Stores the channel's beliefs. The stage needs the regions `samples` and `beliefs`.
// import common/slots
// import common/samples

// For the time slots t…t+3, which lie at `bits`. The padding of a short code is known to be 0.
fn setBeliefs(t: u32, bits: vec4u, llrs: vec4f) {
  let beliefs = select(CERTAIN, fromLlr(llrs), t + vec4u(0, 1, 2, 3) < vec4u(params.slots));
  let at = params.beliefs + bits;
  setValue(at.x, beliefs.x);
  setValue(at.y, beliefs.y);
  setValue(at.z, beliefs.z);
  setValue(at.w, beliefs.w);
}
