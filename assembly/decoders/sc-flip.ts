// The choice of SC-flip decoding (Afisiadis et al., 2014): the decision with the smallest |LLR| that has not been inverted
// yet. A block that passes its CRC keeps its last choice.
export function chooseFlip(): void {
  const tried = get(params.flip, 0);
  let least = splat(TRIED_MARGIN);
  let choice = tried;
  for (let at = params.informationSet; at < params.informationSetEnd; at += 4) {
    const bit = load<u32>(at);
    const margin = pick(i32x4.eq(tried, i32x4.splat(bit)), splat(TRIED_MARGIN), get(params.margins, bit));
    set(params.margins, bit, margin);
    choice = pick(f32x4.lt(margin, least), i32x4.splat(bit), choice);
    least = f32x4.pmin(least, margin);
  }
  set(params.flip, 0, pick(passesRows(params.decided, params.checks, params.checksEnd, 1), tried, choice));
}
