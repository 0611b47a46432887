import type { PolarCode } from '../../code/polar-code.js';
import { polarize, zeroCodeword } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { channelKey } from '../../link/channel.js';
import { demap } from '../../link/stages/demap.js';
import { transmit } from '../../link/stages/transmit.js';
import type { TrialJob } from '../backend.js';
import { trialsPerSum } from '../job-sizes.js';
import { intrinsic, trueNoise } from '../plan/regions.js';
import { NO_NUMBERS, setupOf, type Task } from './task.js';

/** A code with nothing frozen: trials need only a length and a pattern. */
function uncoded({ n, pattern }: TrialJob): PolarCode {
  const informationSet = Array.from({ length: n }, (_, bit) => bit);
  return { n, k: n, informationSet, crc: 'none', systematic: false, bitReversed: false, permutation: null, ...pattern };
}

export function trialsTask(job: TrialJob): Task<Float64Array> {
  const sums = new Float64Array(job.n);
  return {
    settings: ['trials', job.n, job.pattern, channelKey(job.channel)],
    row(engine) {
      const setup = setupOf(engine, uncoded(job), job.channel);
      const { match, recover } = slotsOf(setup);
      return {
        shape: setup.shape,
        arithmetic: 'exact',
        inputs: {},
        source: [zeroCodeword, ...match, ...transmit(setup), demap(setup, trueNoise), ...recover, polarize(setup)],
        rounds: [],
        finish: [],
        outputs: { errors: intrinsic },
      };
    },
    selection: job,
    numbers: NO_NUMBERS,
    collect(view) {
      const { floats, stride } = view;
      for (let bit = 0, at = view.at('errors'); bit < job.n; bit++, at += stride) sums[bit] += floats[at];
    },
    summedFrames: trialsPerSum(job.n),
    result: () => sums,
  };
}
