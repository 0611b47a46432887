// Readies a slot for a new frame. Of all its memory, only the outcome must start at zero.
@compute fn admit() {
  for (var i = 0u; i < OUTCOME_WORDS; i++) { words[wordsAt(params.outcome) + i] = 0; }
  words[wordsAt(params.notes) + NOTE_ORIGIN] = params.firstOrigin + slot;
}

// Ends a round: counts and records each finished frame's outcome, and queues the others for the next.

@group(0) @binding(OUTCOMES_BINDING) var<storage, read_write> outcomes: array<u32>;

fn takePlace(queue: u32) -> u32 { return atomicAdd(&queues.lengths[queue], 1u); }

// A frame adds nothing unless it failed a round or is lost, so the atomics are few.
fn countFinished(outcome: u32) {
  addToTotal(TOTAL_LATER_ITERATIONS, params.attempts - params.firstAttempts);
  addToTotal(TOTAL_QP_FAILURES, words[outcome + OUTCOME_QP_FAILURES]);
  let bitErrors = words[outcome + OUTCOME_BIT_ERRORS];
  let rejected = words[outcome + OUTCOME_REJECTED];
  if (bitErrors == 0 && rejected == 0) { return; }
  addToTotal(TOTAL_FRAME_ERRORS, 1);
  addToTotal(TOTAL_BIT_ERRORS, bitErrors);
  addToTotal(TOTAL_SQUARED_BIT_ERRORS, bitErrors * bitErrors);
  addToTotal(TOTAL_FALSE_POSITIVES, words[outcome + OUTCOME_PASSED] & ~rejected);
  addToTotal(TOTAL_REJECTIONS, rejected);
}

@compute fn route() {
  let outcome = wordsAt(params.outcome);
  let notes = wordsAt(params.notes);
  if (words[outcome + OUTCOME_PASSED] != 0 || params.nextQueue == UNUSED) {
    words[outcome + OUTCOME_ITERATIONS] = params.attempts;
    let record = words[notes + NOTE_ORIGIN] * OUTCOME_WORDS;
    for (var i = 0u; i < OUTCOME_WORDS; i++) { outcomes[record + i] = words[outcome + i]; }
    countFinished(outcome);
    return;
  }

  if (params.round < COUNTED_ROUNDS) { addToTotal(TOTAL_FAILED_BY_ROUND + params.round, 1); }
  if (params.poolSlots > 0) {
    let place = takePlace(params.poolQueue);
    if (place >= params.poolSlots) {
      addToTotal(TOTAL_OVERFLOW, 1);
      return;
    }
    words[notes + NOTE_POOL_SLOT] = params.poolAt + place;
    queues.slots[params.poolQueue * params.queueSlots + place] = params.poolAt + place;
  }
  queues.slots[params.nextQueue * params.queueSlots + takePlace(params.nextQueue)] = slot;
}
