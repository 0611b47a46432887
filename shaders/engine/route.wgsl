// Ends a round: records each frame's outcome, and queues those that failed for the next.

@group(0) @binding(OUTCOMES_BINDING) var<storage, read_write> outcomes: array<u32>;

// Takes the next place of a queue. After its length, a header has the workgroup counts of an indirect dispatch for each
// power of two of frames in a workgroup. A place past `capacity` adds only to the length.
fn takePlace(queue: u32, capacity: u32) -> u32 {
  let header = queue * QUEUE_HEADER;
  let place = atomicAdd(&queues.headers[header], 1u);
  for (var bits = 0u; bits < WORKGROUP_SHAPES && place < capacity && (place & ((1u << bits) - 1)) == 0; bits++) {
    let counts = header + 1 + 3 * bits;
    atomicAdd(&queues.headers[counts], 1u);
    if (place == 0) {
      atomicStore(&queues.headers[counts + 1], 1u);
      atomicStore(&queues.headers[counts + 2], 1u);
    }
  }
  return place;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn route(@builtin(global_invocation_id) id: vec3u) {
  if (!claimFrame(id.x)) { return; }
  let outcome = wordsAt(params.outcome);
  let notes = wordsAt(params.notes);
  if (params.firstOrigin != UNUSED) { words[notes + NOTE_ORIGIN] = params.firstOrigin + slot; }
  words[outcome + OUTCOME_ITERATIONS] = params.attempts;
  let record = words[notes + NOTE_ORIGIN] * OUTCOME_WORDS;
  for (var i = 0u; i < OUTCOME_WORDS; i++) { outcomes[record + i] = words[outcome + i]; }
  if (words[outcome + OUTCOME_PASSED] != 0 || params.nextQueue == UNUSED) { return; }

  queues.slots[params.nextQueue * params.queueSlots + takePlace(params.nextQueue, params.queueSlots)] = slot;
  if (params.poolSlots == 0) { return; }
  let place = takePlace(POOL_QUEUE, params.poolSlots);
  words[notes + NOTE_POOL_SLOT] = select(UNUSED, params.poolAt + place, place < params.poolSlots);
  if (place < params.poolSlots) { queues.slots[POOL_QUEUE * params.queueSlots + place] = params.poolAt + place; }
}
