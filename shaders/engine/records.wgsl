// The exchange buffer holds a record for each frame of a dispatch, one after another.

@group(0) @binding(EXCHANGE_BINDING) var<storage, read_write> exchange: array<vec4u>;
