// The fields of src/engine/plan/shape.ts. The host sets each by its name.
/* eslint-disable prefer-const */
export let n: usize = 0;
export let length: usize = 0;
export let wordCount: usize = 0;
export let blocks: usize = 0;
export let slots: usize = 0;
export let slotLength: usize = 0;
export let symbols: usize = 0;
export let drawnLength: usize = 0;
export let timeLength: usize = 0;
export let isBsc = false;
export let drawsFast = false;
export let stepsPerLlr = 1;
export let channelLimit = 0;
export let innerLimit = 0;
