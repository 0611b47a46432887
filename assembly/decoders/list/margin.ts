// Withdraws a pass of the CRC unless each block's margin is wide enough; src/decoders/list/margin.ts says how wide.
export function testMargin(): void {
  let isSure = get(params.outcome, OUTCOME_PASSED);
  for (let block: usize = 0; block < blocks; block++) {
    // The LLRs that the word contradicts: their number, and the sum of their sizes.
    let count = i32x4.splat(0);
    let cost = splat(0);
    for (let w = block * wordCount; w < (block + 1) * wordCount; w++) {
      let bits = get(params.decided, w);
      for (let i = 32 * w + 32; i-- > 32 * w; bits = i32x4.shl(bits, 1)) {
        const agreement = v128.xor(roughLlr(get(params.intrinsic, i)), v128.and(bits, splat(-0.0)));
        const isContradicted = f32x4.lt(agreement, splat(0));
        count = i32x4.sub(count, isContradicted);
        cost = sub(cost, v128.and(agreement, isContradicted));
      }
    }
    const contradicted = f32x4.convert_i32x4_s(count);
    const needed = add(
      splat(params.least),
      mul(splat(params.slope), atLeast(sub(splat(params.usualCount), contradicted), splat(0))),
    );
    isSure = v128.and(
      isSure,
      f32x4.gt(mul(get(params.margin, 4 * block), atLeast(contradicted, one())), mul(needed, cost)),
    );
  }
  set(params.outcome, OUTCOME_PASSED, isSure);
}
