// A stage's work memory. The frame's part of each array starts at `ordinal` times the size that the stage declares.

@group(0) @binding(WORK_VALUES_BINDING) var<storage, read_write> workValues: array<f32>;
@group(0) @binding(WORK_WORDS_BINDING) var<storage, read_write> workWords: array<u32>;
