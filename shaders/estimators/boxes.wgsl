// Box windows on running sums. src/estimators/windows/box-statistics.ts gives the formulas and their names.
// The stage needs the regions `prefix` and `correlation`.

// z[0] + … + z[i] of the mean-free ẑ², for −1 ≤ i < n.
fn prefix(i: i32) -> f32 { return select(0.0, value(params.prefix + u32(max(i, 0))), i >= 0); }

// r(d) for d < 2n.
fn correlation(d: u32) -> f32 {
  return value(params.correlation + select(u32(abs(2 * i32(params.symbols) - 2 - i32(d))), d, d < params.symbols));
}

// What every box of a frame needs: r(0), z[0], z[n − 1], and z[0] + … + z[n − 2].
struct Ends { energy: f32, first: f32, last: f32, allButLast: f32 }

fn readEnds() -> Ends {
  let allButLast = prefix(i32(params.symbols) - 2);
  return Ends(correlation(0), prefix(0), prefix(i32(params.symbols) - 1) - allButLast, allButLast);
}

// The sums of the m values next to each end.
fn edgeSums(ends: Ends, m: u32) -> vec2f {
  return vec2f(prefix(i32(m)) - ends.first, ends.allButLast - prefix(i32(params.symbols) - 2 - i32(m)));
}

// b(m), given c(m).
fn agreement(ends: Ends, m: u32, once: f32, edges: vec2f) -> f32 {
  return (once + dot(vec2f(ends.first, ends.last), edges)) / f32(2 * m);
}

// W²SCAN-α's half window. The margin keeps a whole α·ṁ whole when α is rounded to f32.
fn widestBox(halfWindow: u32, alpha: f32) -> u32 { return min(u32(alpha * f32(halfWindow) * 1.0000002), params.symbols - 1); }

const NO_BOX = 3e38;

// Of each member's least figure and its box, the least. The narrowest box wins a tie.
fn leastOfTeam(own: vec2f) -> vec2f {
  offer(own.xyxy);
  var least = offerOf(0).xy;
  for (var other = 1u; other < TEAM; other++) {
    let rival = offerOf(other).xy;
    if (rival.x < least.x || (rival.x == least.x && rival.y < least.y)) { least = rival; }
  }
  return least;
}
