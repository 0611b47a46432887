// Samples and noise levels. The stage needs the region `samples`.

// False for the time slots that are only padding.
fn areSent(t: u32) -> vec4<bool> { return t + vec4u(0, 1, 2, 3) < vec4u(params.symbols); }

fn usableNoise(levels: vec4f) -> vec4f {
  if (IS_BSC) { return clamp(levels, vec4f(NOISE_FLOOR), vec4f(0.5)); }
  return max(levels, vec4f(NOISE_FLOOR));
}

// The LLR of a sample of +1.
fn llrScaleAt(levels: vec4f) -> vec4f {
  let usable = usableNoise(levels);
  // A crossover of ½ must say exactly nothing, however a card rounds.
  if (IS_BSC) { return select(max(log2((1 - usable) / usable) * LN_2, vec4f(0)), vec4f(0), usable == vec4f(0.5)); }
  return 2 / usable;
}

fn clampedSamples(t: u32) -> vec4f { return clamp(four(params.samples, t), vec4f(-MAX_SAMPLE), vec4f(MAX_SAMPLE)); }

// From the time axis to the regions of src/code/stages/slots.ts. The stage needs the table `bitOfSlot`.

// Where time slots t…t+3 lie.
fn bitsOfSlots(t: u32) -> vec4u {
  let at = params.bitOfSlot + t;
  return vec4u(tables[at], tables[at + 1], tables[at + 2], tables[at + 3]);
}

fn gather(region: u32, bits: vec4u) -> vec4f {
  return vec4f(value(region + bits.x), value(region + bits.y), value(region + bits.z), value(region + bits.w));
}

fn areSet(region: u32, bits: vec4u) -> vec4<bool> {
  let at = wordsAt(region) + (bits >> vec4u(5));
  let holders = vec4u(words[at.x], words[at.y], words[at.z], words[at.w]);
  return ((holders >> (bits & vec4u(31))) & vec4u(1)) != vec4u(0);
}

// Stores the channel's beliefs. The stage needs the region `beliefs`, and its kernel ends with endScatter.

fn scatterFour(region: u32, at: vec4u, x: vec4f) {
  scatter(region, at.x, x.x);
  scatter(region, at.y, x.y);
  scatter(region, at.z, x.z);
  scatter(region, at.w, x.w);
}

// For the time slots t…t+3, which lie at `bits`. The padding of a short code is known to be 0.
fn setBeliefs(t: u32, bits: vec4u, llrs: vec4f) {
  scatterFour(params.beliefs, bits, select(CERTAIN, fromLlr(llrs), t + vec4u(0, 1, 2, 3) < vec4u(params.slots)));
}
