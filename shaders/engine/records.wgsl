// The exchange buffer holds a record for each frame, one after another.

@group(0) @binding(EXCHANGE_BINDING) var<storage, read_write> exchange: array<vec4u>;

// The frame's first quad there, where all records have one size and the first is that of frame `firstRecord`.
fn evenRecord() -> u32 { return (params.offset + ordinal - params.firstRecord) * params.recordQuads; }
