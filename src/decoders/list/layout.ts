// How a list's frames, paths and memory are shared out on the GPU, and what a frame then costs.
import { wordCount } from '../../code/bits.js';
import { SOFTWARE_WORKGROUP, type Traffic } from '../../engine/plan/stage.js';
import type { DecoderSetup } from '../descriptors.js';
import { type Leaf, SMALLEST_LEAF } from './leaves.js';

/** A path's state at a leaf. */
const PATH_WORDS = 8;

/** The invocations of a workgroup: as many as short lists are packed into, and as WebGPU always allows. */
const LEAST_WORKGROUP = 64;
const MOST_WORKGROUP = 256;
/** With more beliefs than this a frame, a software adapter's workgroup would overfill a default binding. */
const MOST_BELIEFS_TOGETHER = 2 ** 21;

/** WebGPU's 16 KiB of workgroup memory, less the kernel's counters and padding. */
const MOST_NEAR_WORDS = 4096 - 32;
/** The more an invocation takes, the fewer a card holds. With this, 100 kB of a multiprocessor hold 640. */
const NEAR_WORDS_A_LANE = 40;
/** About how many accesses to workgroup memory take as long as one to a buffer. */
const WORKGROUP_MEMORY_SPEED = 16;

interface ListLayout {
  /** The frames of a workgroup, the lanes that share a frame, and those of them that share one path's beliefs. */
  frames: number;
  frameLanes: number;
  pathLanes: number;
  /** What lies in workgroup memory: the beliefs of nodes up to this size, and so many of each path's words. */
  nearSize: number;
  nearWords: number;
}

/** A path's state and its records of the levels up to this size: where it came from, and its left child's bits. */
export const wordsUpTo = (size: number): number => PATH_WORDS + 2 * Math.log2(size / 2) + Math.floor(size / 16);

export function listLayout({ shape: { length }, layout, target }: DecoderSetup, size: number): ListLayout {
  if (target === 'cpu' || layout === 'software') {
    const frames = size * length > MOST_BELIEFS_TOGETHER ? 1 : SOFTWARE_WORKGROUP;
    return { frames, frameLanes: 1, pathLanes: 1, nearSize: 0, nearWords: 0 };
  }
  const places = Math.min(MOST_WORKGROUP, 2 ** Math.ceil(Math.log2(size)));
  const pathLanes = Math.min(MOST_WORKGROUP / places, length >= 4096 ? 32 : length >= 256 ? 4 : 1);
  const frameLanes = places * pathLanes;
  const frames = Math.max(1, LEAST_WORKGROUP / frameLanes);
  // One word of each path holds the ranking.
  const room = Math.floor(Math.min(MOST_NEAR_WORDS / frames, NEAR_WORDS_A_LANE * frameLanes) / size) - 1;
  let nearSize = 0;
  for (let node = SMALLEST_LEAF; node < length && 2 * node + wordsUpTo(node) <= room; node *= 2) nearSize = node;
  const nearWords = Math.min(room - 2 * nearSize, wordsUpTo(Math.max(SMALLEST_LEAF, 2 * nearSize)));
  return { frames, frameLanes, pathLanes, nearSize, nearWords };
}

/** Counts a frame's accesses to buffers and its waits, for about two rounds of offers at each leaf. */
export function listTraffic(leaves: Leaf[], length: number, size: number, checks: number, layout: ListLayout): Traffic {
  const { frameLanes, pathLanes, nearSize, nearWords } = layout;
  const traffic = { values: 2 * length, chain: length / 4 / frameLanes };
  let paths = 1;
  /** What each path moves and waits for, where `lanes` share it. */
  function count(isNear: boolean, values: number, waits: number, lanes = 1): void {
    const turns = Math.ceil((paths * lanes) / frameLanes) * Math.ceil(waits / lanes);
    if (!isNear) traffic.values += values * paths;
    traffic.chain += isNear ? turns / WORKGROUP_MEMORY_SPEED : turns;
  }
  const isRecordNear = (node: number): boolean => wordsUpTo(node) <= nearWords;
  for (const [i, { position, size: leafSize, information }] of leaves.entries()) {
    // The leaf's entry in the tables.
    traffic.chain++;
    const top = i === 0 ? length / 2 : position & -position;
    // Going right, each of a path's lanes loads its record.
    count(isRecordNear(top), pathLanes + top / 4, 1);
    for (let half = top; half >= leafSize; half /= 2) {
      // As `descend` of shaders/decoders/list/workgroup.wgsl has it.
      const isTwice = frameLanes > 1 && half > leafSize && !(position & (half / 2)) && 2 * half > nearSize;
      count(2 * half <= nearSize, 2 * half, half / (isTwice ? 8 : 4), pathLanes);
      count(half <= nearSize, half, 0);
      if (isTwice) count((half /= 2) <= nearSize, half, 0);
    }
    count(leafSize <= nearSize, 2 * leafSize, leafSize / 4);
    paths = Math.min(size, paths * 2 ** information.length);
    count(PATH_WORDS <= nearWords, 4 * PATH_WORDS, PATH_WORDS);
    // Lanes that share a frame rank its paths in workgroup memory.
    if (frameLanes > 1) count(true, 0, 2 * paths);
    const end = position + leafSize;
    for (let half = leafSize; half < (end & -end); half *= 2)
      count(isRecordNear(2 * half), 1 + 3 * wordCount(half), wordCount(half));
  }
  // Most paths fail the first four checks, and one passes all.
  if (checks > 0) count(false, wordCount(length), Math.ceil(checks / 4) * wordCount(length));
  return traffic;
}

export const KERNEL_CONSTANTS = { u32: { PATH_WORDS } };
