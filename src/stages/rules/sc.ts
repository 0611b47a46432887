import { maskOf } from '../../code/packed-bits.js';
import { buildSchedule } from '../../code/schedule.js';
import { decided, intrinsic } from '../../engine/regions.js';
import type { DecoderSetup, Stage } from '../../engine/stage.js';
import type { DecodingRule } from '../descriptors.js';
import { blockSizeOn, levels } from './scan.js';
import { scheduleTraffic } from './traffic.js';

export function successiveCancellation({ code, target }: DecoderSetup): Stage {
  const options = { blockSize: blockSizeOn(target) };
  return {
    kernel: 'rules/sc',
    costs: 'sc',
    reads: { intrinsic },
    writes: { decided },
    scratch: { levels },
    tables: {
      steps: (places) => buildSchedule(code, options, places).steps,
      informationMask: maskOf(code.n, code.informationSet),
    },
    traffic: scheduleTraffic(buildSchedule(code, options).steps, false),
    team: true,
  };
}

export const sc: DecodingRule = {
  name: 'sc',
  feedback: 'decided',
  attempts: (setup) => [[successiveCancellation(setup)]],
};
