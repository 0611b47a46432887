// Withdraws a pass of the CRC unless each block's margin is wide enough; src/decoders/list/margin.ts says how wide.
export function testMargin(): void {
  const zero = splat(0);
  const signBit = splat(-0.0);
  const cut = splat(params.strengthCut);
  let isSure = get(params.outcome, OUTCOME_PASSED);
  for (let block: usize = 0; block < blocks; block++) {
    // The number of LLRs that the word contradicts, and the sum of their sizes.
    let count = zero;
    let cost = zero;
    let strength = zero;
    for (let w = block * wordCount; w < (block + 1) * wordCount; w++) {
      let bits = get(params.decided, w);
      for (
        let first = params.intrinsic + 32 * w * LANES, at = first + 32 * LANES;
        at > first;
        bits = i32x4.add(bits, bits)
      ) {
        const agreement = v128.xor(roughLlr(v128.load((at -= LANES))), v128.and(bits, signBit));
        const isContradicted = f32x4.lt(agreement, zero);
        count = i32x4.sub(count, isContradicted);
        cost = sub(cost, v128.and(agreement, isContradicted));
        strength = add(strength, i32x4.min_s(v128.andnot(agreement, signBit), cut));
      }
    }
    count = f32x4.convert_i32x4_s(count);
    const unit = div(cost, atLeast(count, one()));
    const usual = splat(params.usualCount);
    const blindRise = add(splat(MARGIN_BLIND_RISE), atLeast(div(sub(usual, count), f32x4.sqrt(usual)), zero));
    const areTrue = params.mayBeTrue ? f32x4.gt(unit, splat(MARGIN_LEAST_TRUE_UNIT)) : zero;
    const rise = pick(areTrue, mul(splat(params.rise), sub(strength, splat(params.usualStrength))), blindRise);
    const needed = add(splat(params.least), clamp(rise, zero, splat(MARGIN_MOST_RISE)));
    isSure = v128.and(isSure, f32x4.gt(get(params.margin, 4 * block), mul(needed, unit)));
  }
  set(params.outcome, OUTCOME_PASSED, isSure);
}
