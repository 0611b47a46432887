import { checkedBits, codewordChecks } from '../../code/codeword-checks.js';
import { buildListSchedule, listLeaves } from '../../code/list-schedule.js';
import { isPrecoded } from '../../code/precoder.js';
import { dynamicMasks } from '../../code/stages/precoder.js';
import type { DecodingRule } from '../../engine/plan/descriptors.js';
import { roundUp } from '../../engine/plan/layout.js';
import { decided, intrinsic } from '../../engine/plan/regions.js';
import type { DecoderSetup, Stage } from '../../engine/plan/stage.js';
import { successiveCancellation } from '../sc.js';
import { MAX_LIST } from '../tuning.js';
import { listLayout, listTraffic, wordsUpTo } from './layout.js';

/** The sizes that a list grows through, before the one that was asked for. */
const STEPS = [4, 32, 128];
/** A shorter CRC would pass too many wrong words on the way. */
const LEAST_CRC_FOR_STEPS = 6;
/**
 * A step tests only so many paths that about one wrong list in 2¹⁰ passes; but at least two. 5G's shorter checks get no
 * early try at all: at its working points they would pass wrong words as often as the whole list fails.
 */
const SAFE_CRC_BITS = 10;

/** A path's share of the two tournaments of list-alone.wgsl. */
const TOURNAMENT_WORDS = 12;

/** One attempt: a list's size, and how many of its best paths may pass the CRC. */
export interface ListStep {
  size: number;
  tries: number;
}

/** The lists that a frame gets in turn, after SC, until one passes a CRC of `crcBits`. */
export function listSteps(size: number, crcBits: number): ListStep[] {
  const shorter = crcBits < LEAST_CRC_FOR_STEPS ? [] : STEPS.filter((step) => 2 * step <= size);
  const tries = Math.max(2, 2 ** (crcBits - SAFE_CRC_BITS));
  return [...shorter.map((step) => ({ size: step, tries: Math.min(step, tries) })), { size, tries: size }];
}

function listPass(setup: DecoderSetup, { size, tries }: ListStep, tables: Stage['tables']): Stage {
  const { code, target } = setup;
  const { length } = setup.shape;
  const layout = listLayout(setup, size);
  const { frames, frameLanes, pathLanes, nearSize, nearWords } = layout;
  const pathWords = wordsUpTo(length);
  // The CPU takes paths four at a time.
  const words =
    target === 'cpu' ? roundUp(size, 4) * pathWords : size * (pathWords + (frameLanes === 1 ? TOURNAMENT_WORDS : 0));
  const work = { values: (size + 1) * length, words };
  return {
    kernel: target === 'cpu' ? 'list' : frameLanes === 1 ? 'listAlone' : 'listWorkgroup',
    costs: 'list',
    reads: { intrinsic },
    writes: { decided },
    tables,
    integers: { tries, pathWords, workQuads: work.values / 4, workWordCount: work.words },
    constants: {
      ...{ LIST_SIZE: size, FRAME_LANES: frameLanes, PATH_LANES: pathLanes, IS_PRECODED: isPrecoded(code) },
      ...{ NEAR_QUADS: (2 * nearSize * size) / 4, NEAR_WORDS: nearWords },
    },
    work,
    workgroup: { size: frames * frameLanes, frames },
    traffic: listTraffic(listLeaves(length, code.informationSet), length, size, checkedBits(code), layout),
  };
}

export const list: DecodingRule = {
  name: 'list',
  feedback: 'decided',
  takesList: true,
  attempts(setup) {
    const { code, shape, decoder } = setup;
    const crcBits = checkedBits(code);
    const grows = decoder.earlyStop && crcBits > (code.nr ? SAFE_CRC_BITS : 0);
    const sc = [successiveCancellation(setup)];
    // A list of 1 is SC. It still has two attempts where a longer list would grow, because the tracker gives the first a
    // quick estimate and the second a thorough one.
    if (decoder.list === 1) return grows ? [sc, sc] : [sc];
    const masks = dynamicMasks(setup);
    const tables = {
      leaves: buildListSchedule(shape.length, code.informationSet, masks),
      checks: codewordChecks(code, masks),
    };
    const lists = listSteps(decoder.list, grows ? crcBits : 0).map((step) => [listPass(setup, step, tables)]);
    return grows ? [sc, ...lists] : lists;
  },
};

export const KERNEL_CONSTANTS = {
  u32: { MAX_LIST, TOURNAMENT_WORDS },
  // The metric of an empty place in the list, and the key of an option that costs more than that.
  f32: { NO_PATH: 1e38 },
  i32: { NO_OPTION: 0x7f000000 },
};
