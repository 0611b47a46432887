import { Step, StepField, STEP_FIELDS } from '../../code/schedule.js';
import type { Traffic } from '../../engine/stage.js';

/** Counts one pass of SCAN or SC over a schedule. A block is charged for all of its kept messages. */
export function scheduleTraffic(steps: Int32Array, isScan: boolean): Traffic {
  let [values, serial] = [0, 0];
  for (let at = 0; at < steps.length; at += STEP_FIELDS) {
    const [kind, size] = [steps[at + StepField.kind], steps[at + StepField.size]];
    let passes = 1;
    if (kind === Step.left || kind === Step.right) passes = isScan ? 4 : 3;
    else if (kind === Step.up) passes = isScan ? 6 : 0;
    else if (kind === Step.block && isScan) passes = steps[at + StepField.left] < 0 ? 4 : 6;
    values += size * passes;
    // A team waits for its members after each step. SCAN's fetch a block's values together.
    serial += kind !== Step.block ? passes : isScan ? 3 : (size * passes) / 4;
  }
  return { values, chain: values / 4, serial };
}
