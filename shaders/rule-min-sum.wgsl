// The min-sum rule, on LLRs. It offers the same functions as rule-exact.wgsl.

const NEUTRAL = vec4f(0);
const CERTAIN = vec4f(1e30);
const LOG2_E = 1.442695041;
const LN_2 = 0.693147181;

fn both(a: vec4f, b: vec4f) -> vec4f { return a + b; }

fn parity(a: vec4f, b: vec4f) -> vec4f { return max(min(a, b), -max(a, b)); }

fn opposite(a: vec4f) -> vec4f { return -a; }
fn fromLlr(llr: vec4f) -> vec4f { return clamp(llr, vec4f(-1e20), vec4f(1e20)); }
fn toLlr(a: vec4f) -> vec4f { return a; }
fn toRatio(a: vec4f) -> vec4f { return exp2(clamp(a * LOG2_E, vec4f(-60), vec4f(60))); }
fn costOfZero(a: vec4f) -> vec4f { return max(-a, vec4f(0)); }
