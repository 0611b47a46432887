// Box windows on running sums. src/estimate/box-statistics.ts gives the formulas and their names.

const MAX_BOXES = 32u;
// A frame's mix, in words from mixAt(): ṁ, the mean of ẑ², the number of boxes, their half widths and their weights.
const MIX_MEAN = 1u;
const MIX_COUNT = 2u;
const MIX_BOXES = 3u;
const MIX_WEIGHTS = MIX_BOXES + MAX_BOXES;

// z[0] + … + z[i] of the mean-free ẑ², for −1 ≤ i < n. It lies in the second half of the scratch space.
fn prefix(i: i32) -> f32 { return select(0.0, value(2 * scratchAt() + u32(max(i, 0))), i >= 0); }

// r(d) for d < 2n.
fn correlation(d: u32) -> f32 {
  return value(scratchAt() + select(u32(abs(2 * i32(params.n) - 2 - i32(d))), d, d < params.n));
}

// What every box of a frame needs: r(0), z[0], z[n − 1], and z[0] + … + z[n − 2].
struct Ends { energy: f32, first: f32, last: f32, allButLast: f32 }

fn readEnds() -> Ends {
  let allButLast = prefix(i32(params.n) - 2);
  return Ends(correlation(0), prefix(0), prefix(i32(params.n) - 1) - allButLast, allButLast);
}

// The sums of the m values next to each end.
fn edgeSums(ends: Ends, m: u32) -> vec2f {
  return vec2f(prefix(i32(m)) - ends.first, ends.allButLast - prefix(i32(params.n) - 2 - i32(m)));
}

// b(m), given c(m).
fn agreement(ends: Ends, m: u32, once: f32, edges: vec2f) -> f32 {
  return (once + dot(vec2f(ends.first, ends.last), edges)) / f32(2 * m);
}
