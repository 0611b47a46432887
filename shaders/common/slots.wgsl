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
