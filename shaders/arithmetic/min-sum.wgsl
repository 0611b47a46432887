// The min-sum rule, on LLRs. exact.wgsl says what each function is for.

const NEUTRAL = vec4f(0);
const CERTAIN = vec4f(CERTAIN_LLR);
const SHORT_OFFSET = 0u;
const SHORT_DROPPED = LLR_DROPPED_BITS;

fn variableNode(a: vec4f, b: vec4f) -> vec4f { return a + b; }

fn checkNode(a: vec4f, b: vec4f) -> vec4f { return max(min(a, b), -max(a, b)); }

fn opposite(a: vec4f) -> vec4f { return -a; }
fn fromLlr(llr: vec4f) -> vec4f { return clamp(llr, vec4f(-MAX_LLR), vec4f(MAX_LLR)); }
fn toLlr(a: vec4f) -> vec4f { return a; }
fn roughLlr(a: vec4f) -> vec4f { return a; }
fn toRatio(a: vec4f) -> vec4f { return exp2(clamp(toLlr(a) * LOG2_E, vec4f(-RATIO_BITS), vec4f(RATIO_BITS))); }
fn costOfZero(a: vec4f) -> vec4f { return max(-toLlr(a), NEUTRAL); }
