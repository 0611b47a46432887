import { sumOf } from '../../link/tools.js';
import { OUTCOME_WORDS, roundUp } from '../plan/regions.js';
import type { Region } from '../plan/stage.js';
import { type BufferSizes, HEADERS_BYTES, QUEUES, RECORD_RUNS } from './buffers.js';
import { describeAdapter } from './device.js';
import { frameWords } from './kernel.js';
import type { Program } from './program.js';

const GIB = 2 ** 30;
/** For uniforms, timestamps and the queues' headers. */
const SMALL_BUFFERS_BYTES = 2 ** 18;
const LEAST_BUFFER_BYTES = 16;
/** A visit to the host needs room for records of their largest size. Past this share of the memory it goes in parts. */
const VISIT_SHARE = 1 / 16;
/** The buffers beside the arena count as at least this share, so that the arena need not shrink whenever one of them grows. */
const BESIDE_ARENA_SHARE = 1 / 6;
/** The arena is made this much larger than it must be. Freeing it stalls a card for a tenth of a second or more. */
const GROWTH = 1.125;
/** The widest alignment that a device may ask of a binding's offset. */
const BINDING_ALIGNMENT = 256;
/** WebGPU's flag for a heap on the card itself. */
const DEVICE_LOCAL = 0x1;

type WithHeaps = { memoryHeaps?: { size: number; properties: number }[] };

/**
 * The bytes that a back end may hold on a device, unless it is told: half of the card's memory, where the adapter says how
 * much that is. Elsewhere its largest buffer is the only hint. Past 8 GiB, the limit of one buffer comes first.
 */
export function defaultMemory({ adapterInfo, limits }: Pick<GPUDevice, 'adapterInfo' | 'limits'>): number {
  if (describeAdapter(adapterInfo).software) return 2 * GIB;
  const heaps = (adapterInfo as WithHeaps | undefined)?.memoryHeaps?.filter((heap) => heap.properties & DEVICE_LOCAL);
  if (heaps?.length) return Math.min(8 * GIB, Math.max(...heaps.map(({ size }) => size)) / 2);
  return Math.max(2 * GIB, Math.min(4 * GIB, limits.maxBufferSize));
}

/** What one batch may take: in all, and in one binding. */
export interface Allowance {
  bytes: number;
  bindingBytes: number;
}

/**
 * Slots in which frames play the rounds from `round` up to the next tier's. The first tier takes new frames. The others are
 * pools: the few frames that are left of many fillings of the tier before gather there, so that their rounds are wide too.
 */
export interface Tier {
  round: number;
  slots: number;
  /** The frames of the task that one filling serves. */
  frames: number;
}

/** How a batch uses its memory. */
export interface Room {
  /** The most frames of the batch. */
  frames: number;
  /** Their slots follow each other. */
  tiers: Tier[];
  /** Frames in one visit to a host stage. */
  hostFrames: number;
  sizes: BufferSizes;
}

/** The bindings that only kernels touch. They lie in one buffer, so that a new division of the memory allocates nothing. */
export const ARENA: (keyof BufferSizes)[] = ['state', 'words', 'workValues', 'workWords'];

/** Where a binding of the arena starts. Without one, the arena's end. */
export function arenaOffset(sizes: BufferSizes, binding?: keyof BufferSizes): number {
  const before = ARENA.slice(0, binding && ARENA.indexOf(binding));
  return sumOf(before.map((name) => roundUp(sizes[name], BINDING_ALIGNMENT)));
}

/** The bytes of each buffer, by its name. */
type Allocation = Record<string, number>;

/** The read-back buffer mirrors the larger of the two that the host reads. */
function allocationFor(sizes: BufferSizes): Allocation {
  const { tables, queues, outcomes, exchange } = sizes;
  const readback = HEADERS_BYTES + Math.max(exchange, outcomes);
  return { arena: arenaOffset(sizes), tables, queues, outcomes, exchange, readback };
}

const totalBytes = (buffers: Allocation): number => SMALL_BUFFERS_BYTES + sumOf(Object.values(buffers));

/** The least allowance that has room for these sizes. */
export const leastBytes = (sizes: BufferSizes): number =>
  Math.max(totalBytes(allocationFor(sizes)), arenaOffset(sizes) / (1 - BESIDE_ARENA_SHARE));

export const fits = (sizes: BufferSizes, { bytes, bindingBytes }: Allowance): boolean =>
  Math.max(allocationFor(sizes).readback, ...Object.values(sizes)) <= bindingBytes && leastBytes(sizes) <= bytes;

/** What to hold in place of `held`: the same buffers where they will do, and within `bytes` whatever earlier batches left. */
export function nextAllocation(sizes: BufferSizes, held: (name: string) => number, bytes: number): Allocation {
  const needed = allocationFor(sizes);
  const grown = Object.fromEntries(Object.entries(needed).map(([name, size]) => [name, Math.max(size, held(name))]));
  const buffers = totalBytes(grown) <= bytes ? grown : needed;
  if (buffers.arena === held('arena')) return buffers;
  const beside = Math.max(BESIDE_ARENA_SHARE * bytes, totalBytes(buffers) - buffers.arena);
  const spacious = Math.min(GROWTH * needed.arena, bytes - beside);
  return { ...buffers, arena: Math.max(needed.arena, 4 * Math.floor(spacious / 4)) };
}

/** Room for the hungriest kernel's values or words, in whole workgroups: for all of its tier's slots, if memory allows. */
function workBytes(kind: Region['kind'], { kernels, tuning }: Program, tiers: Tier[], allowance: Allowance): number {
  const most = Math.min(tuning.workBytes, allowance.bytes / 2, allowance.bindingBytes);
  let bytes = LEAST_BUFFER_BYTES;
  for (const [{ stage, workgroup }, round] of kernels) {
    if (!stage.work?.[kind]) continue;
    const fitting = Math.floor(most / 4 / ((stage.work.values ?? 0) + (stage.work.words ?? 0)) / workgroup.frames);
    const wanted = Math.ceil(tiers.findLast((tier) => tier.round <= round)!.slots / workgroup.frames);
    bytes = Math.max(bytes, 4 * stage.work[kind] * workgroup.frames * Math.min(wanted, Math.max(1, fitting)));
  }
  return bytes;
}

/** The slots that see only a first round, and have only its values. */
export const freshSlots = (tiers: Tier[]): number => (tiers.length > 1 ? tiers[0].slots : 0);
export const queueSlots = (tiers: Tier[]): number => Math.max(...tiers.map(({ slots }) => slots));
export const totalSlots = (tiers: Tier[]): number => tiers.reduce((sum, { slots }) => sum + slots, 0);

export function roomFor(program: Program, tiers: Tier[], frames: number, allowance: Allowance): Room {
  const { plan, tuning, tables, inputs, outputs, hostWords, summedFrames = 1 } = program;
  const [slots, fresh] = [totalSlots(tiers), freshSlots(tiers)];
  const visitors = queueSlots(tiers.slice(fresh > 0 ? 1 : 0));
  const hostFrames = Math.min(visitors, Math.ceil((VISIT_SHARE * allowance.bytes) / 4 / hostWords));
  const outputWords = Math.ceil(slots / summedFrames) * outputs.size;
  const stateValues = fresh * plan.layout.freshValues + roundUp(slots - fresh, tuning.tile) * plan.layout.values;
  const sizes = {
    tables: 4 * tables.size,
    state: Math.max(LEAST_BUFFER_BYTES, 4 * stateValues),
    words: 4 * frameWords(plan) * slots,
    queues: HEADERS_BYTES + 4 * QUEUES * queueSlots(tiers),
    outcomes: 4 * OUTCOME_WORDS * frames,
    exchange: 4 * Math.max(slots * inputs.size, outputWords, 4 * RECORD_RUNS + hostFrames * hostWords),
    workValues: workBytes('values', program, tiers, allowance),
    workWords: workBytes('words', program, tiers, allowance),
  };
  return { frames, tiers, hostFrames, sizes };
}
