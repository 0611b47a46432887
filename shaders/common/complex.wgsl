// Complex numbers as (re, im), and the tables of src/link/stages/demap.ts.

fn times(a: vec2f, b: vec2f) -> vec2f { return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }

// a times the conjugate of b.
fn against(a: vec2f, b: vec2f) -> vec2f { return vec2f(a.x * b.x + a.y * b.y, a.y * b.x - a.x * b.y); }

fn phasor(cycles: f32) -> vec2f { return cosineOfTurns(vec4f(cycles, cycles - 0.25, 0, 0)).xy; }

// a / |a|. Zero has no phase, and turns nothing.
fn direction(a: vec2f) -> vec2f {
  let power = dot(a, a);
  return select(vec2f(1, 0), a / sqrt(max(power, 1e-36)), power > 1e-36);
}

// In a region the two parts lie side by side.
fn pairAt(region: u32, place: u32) -> vec2f { return vec2f(value(region + 2 * place), value(region + 2 * place + 1)); }

fn setPair(region: u32, place: u32, a: vec2f) {
  setValue(region + 2 * place, a.x);
  setValue(region + 2 * place + 1, a.y);
}

fn tablePair(table: u32, index: u32) -> vec2f { return vec2f(tableFloat(table + 2 * index), tableFloat(table + 2 * index + 1)); }
