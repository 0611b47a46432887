import { roundUp } from '../engine/layout.js';
import { OUTCOME_WORDS } from '../engine/regions.js';
import { InputError } from '../errors.js';
import { HEADERS_BYTES, MAX_WORKGROUPS, QUEUES, type BufferSizes } from './buffers.js';
import { frameSize, type Kernel } from './kernel.js';
import type { Program } from './program.js';

/** All of the GPU memory that a back end may hold, unless it is told otherwise. */
export const DEFAULT_MEMORY_GIB = 2;
/** A batch may pass this many frames through each slot, before the host reads their outcomes. */
export const FRAMES_PER_SLOT = 32;
/** For uniforms, timestamps and the queues' headers. */
const SMALL_BUFFERS_BYTES = 2 ** 18;
const LEAST_BUFFER_BYTES = 16;

/** What one batch may take: in all, and in one buffer. */
export interface Allowance {
  bytes: number;
  bindingBytes: number;
}

/** How many frames a batch has memory for. */
export interface Room {
  slots: number;
  /** Frames in one exchange with a host stage. */
  hostFrames: number;
  sizes: BufferSizes;
}

/** The read-back buffer mirrors the larger of the two that the host reads. */
export const readBackBytes = ({ exchange, outcomes }: BufferSizes): number =>
  HEADERS_BYTES + Math.max(exchange, outcomes);

export function totalBytes(sizes: BufferSizes): number {
  return Object.values(sizes).reduce((sum, bytes) => sum + bytes, SMALL_BUFFERS_BYTES + readBackBytes(sizes));
}

/** The frames of a kernel that the work buffers hold at once. */
export function workFrames({ stage: { work } }: Kernel, { workValues, workWords }: BufferSizes): number {
  return Math.floor(Math.min(workValues / 4 / (work?.values ?? 0), workWords / 4 / (work?.words ?? 0)));
}

function workBytes({ kernels, tuning }: Program, slots: number, { bytes, bindingBytes }: Allowance): number[] {
  const needs = kernels.flatMap(({ stage: { work }, workgroup }) => {
    if (!work) return [];
    const perFrame = [4 * (work.values ?? 0), 4 * (work.words ?? 0)];
    const most = Math.min(tuning.workBytes, bytes / 2, bindingBytes) / (perFrame[0] + perFrame[1]);
    const frames = Math.min(
      roundUp(slots, workgroup.frames),
      workgroup.frames * Math.max(1, Math.floor(most / workgroup.frames)),
    );
    return [perFrame.map((size) => size * frames)];
  });
  return [0, 1].map((kind) => Math.max(LEAST_BUFFER_BYTES, ...needs.map((need) => need[kind])));
}

/** More new frames at once than this would only overflow the adapter's caches. A pool may have further slots. */
export function usefulSlots({ plan, tuning }: Program): number {
  const { values, words } = frameSize(plan);
  return Math.max(tuning.tile, Math.floor(tuning.frameBytes / 4 / (values + words)));
}

export function roomFor(program: Program, slots: number, allowance: Allowance): Room {
  const { plan, tuning, tables, inputs, outputs, hostExchanges, summedFrames = 1 } = program;
  const { values, words } = frameSize(plan);
  // Frames that pool take half of the slots, or all that new frames have no use for. The others may need a second exchange.
  const hostFrames = program.pack ? Math.max(Math.ceil(slots / 2), slots - usefulSlots(program)) : slots;
  const hostWords = hostExchanges.map(({ sent, returned }) => hostFrames * Math.max(sent.size, returned.size));
  const exchangeWords = Math.max(slots * inputs.size, Math.ceil(slots / summedFrames) * outputs.size, ...hostWords);
  const [workValues, workWords] = workBytes(program, slots, allowance);
  const sizes = {
    tables: tables.words.byteLength,
    state: Math.max(LEAST_BUFFER_BYTES, 4 * values * roundUp(slots, tuning.tile)),
    words: 4 * words * slots,
    queues: HEADERS_BYTES + 4 * QUEUES * slots,
    outcomes: 4 * OUTCOME_WORDS * slots * (program.hasTransfers ? 1 : FRAMES_PER_SLOT),
    exchange: Math.max(LEAST_BUFFER_BYTES, 4 * exchangeWords),
    workValues,
    workWords,
  };
  return { slots, hostFrames, sizes };
}

/** The most slots that fit. A program that has no room for one frame is refused. */
export function mostSlots(program: Program, allowance: Allowance): number {
  const fits = (slots: number): boolean => {
    const { sizes } = roomFor(program, slots, allowance);
    const largest = Math.max(readBackBytes(sizes), ...Object.values(sizes));
    return largest <= allowance.bindingBytes && totalBytes(sizes) <= allowance.bytes;
  };
  if (!fits(1)) {
    const mebibytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
    const needed = mebibytes(totalBytes(roomFor(program, 1, allowance).sizes));
    throw new InputError(
      `one frame needs ${needed} MiB of GPU memory, and a batch may have ${mebibytes(allowance.bytes)} MiB, ` +
        `${mebibytes(allowance.bindingBytes)} MiB in one buffer: use a shorter code or list, more GPU memory, or the CPU`,
      'gpuMemory',
    );
  }
  let slots = 0;
  for (let step = (MAX_WORKGROUPS + 1) / 2; step >= 1; step /= 2) if (fits(slots + step)) slots += step;
  return slots;
}
