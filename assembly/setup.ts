// The code and channel that this instance works on, and the layout of a group of four frames.
// The layout's numbers are those of src/code/schedule.ts and src/code/packed-bits.ts.
import { LANES } from './simd';

export let n: usize = 0;
export let length: usize = 0;
export let wordCount: usize = 0;
export let systematic = false;
export let isBsc = false;
export let slotTable: usize = 0;
export let payloadMask: usize = 0;
export let informationMask: usize = 0;
export let crcRows: usize = 0;
export let crcRowsEnd: usize = 0;

export const NOISE_FLOOR: f32 = 1e-6;
/** Estimators clamp samples here, so that sums of their fourth powers stay finite. */
export const MAX_SAMPLE: f32 = 1e4;

export function configure(
  codeLength: usize,
  isSystematic: bool,
  bsc: bool,
  slots: usize,
  payload: usize,
  information: usize,
  crcStart: usize,
  crcEnd: usize,
): void {
  n = codeLength;
  length = max<usize>(codeLength, 32);
  wordCount = length / 32;
  systematic = isSystematic;
  isBsc = bsc;
  slotTable = slots;
  payloadMask = payload;
  informationMask = information;
  crcRows = crcStart;
  crcRowsEnd = crcEnd;
}

export function bitOfSlot(slot: usize): usize {
  return load<u32>(slotTable + slot * 4);
}

// A group's address is that of its L₀. Its words lie just below.
export function scratch(group: usize): usize {
  return group + length * LANES;
}
export function extrinsic(group: usize): usize {
  return group + 3 * length * LANES;
}
export function samples(group: usize): usize {
  return group + 4 * length * LANES;
}
export function noise(group: usize): usize {
  return group + 5 * length * LANES;
}
export function sentWords(group: usize): usize {
  return group - 4 * wordCount * LANES;
}
export function codewordWords(group: usize): usize {
  return group - 3 * wordCount * LANES;
}
export function decidedWords(group: usize): usize {
  return group - 2 * wordCount * LANES;
}
export function messageWords(group: usize): usize {
  return group - wordCount * LANES;
}

// The fields of a schedule step.
export const STEP_BYTES: usize = 32;
export const STEP_LEFT = 0;
export const STEP_RIGHT = 1;
export const STEP_UP = 2;
export const STEP_FREE = 3;
export const NEUTRAL_OPERAND = -1;
export const CERTAIN_OPERAND = -2;

export function stepKind(step: usize): i32 {
  return load<i32>(step);
}
export function stepSize(step: usize): usize {
  return load<u32>(step, 4);
}
export function stepSource(step: usize): usize {
  return load<u32>(step, 8);
}
export function stepTarget(step: usize): usize {
  return load<u32>(step, 12);
}
export function stepLeft(step: usize): i32 {
  return load<i32>(step, 16);
}
export function stepRight(step: usize): i32 {
  return load<i32>(step, 20);
}
export function stepPosition(step: usize): usize {
  return load<u32>(step, 24);
}

/** Copies `count` positions of one frame into another group. Each address includes its lane. */
export function copyLane(from: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count * LANES; at += LANES) store<u32>(to + at, load<u32>(from + at));
}
