import { maskOf } from '../code/bits.js';
import { unfrozenSet } from '../code/polar-code.js';
import { decided, extrinsic, intrinsic, valueRegion } from '../engine/plan/regions.js';
import type { Stage } from '../engine/plan/stage.js';
import type { SettingTable } from '../options/setting.js';
import type { DecoderSetup, DecodingRule } from './descriptors.js';
import { iterations, SCAN_SETTINGS } from './scan.js';

export const BP_SETTINGS = {
  iterations: SCAN_SETTINGS.iterations,
  bpIterations: {
    ...SCAN_SETTINGS.iterations,
    whenAbsent: 'the most iterations',
    label: 'BP iterations',
    help: "BP's most iterations, where they are to differ from SCAN's.",
  },
} satisfies SettingTable;

/** A row for each level between x and u. From one iteration to the next it holds R. */
const messages = { ...valueRegion('messages', ({ length }) => length * (Math.log2(length) - 1)), perBlock: true };

function iteration({ code, shape: { length, wordCount } }: DecoderSetup, isFirst: boolean): Stage {
  const values = 6 * length * (Math.log2(length) - 1);
  return {
    kernel: 'bp',
    costs: 'bp',
    reads: { intrinsic, ...(!isFirst && { messages }) },
    writes: { messages, extrinsic, decided },
    tables: { informationMask: maskOf(code.n, unfrozenSet(code)) },
    integers: { isFirst },
    traffic: { values, chain: values / 24, serial: wordCount * (2 + 1.5 * Math.log2(wordCount)) },
  };
}

export const bp: DecodingRule = {
  settings: BP_SETTINGS,
  feedback: 'extrinsic',
  isCumulative: true,
  hasSoftOutputs: true,
  hasOwnCheck: true,
  attempts: (setup) => iterations(setup, (isFirst) => iteration(setup, isFirst)),
};
