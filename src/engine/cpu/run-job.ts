import { Recent } from '../../link/tools.js';
import { makePlan } from '../plan/plan.js';
import type { Job } from '../runner.js';
import { taskOf } from '../tasks/task-of.js';
import { type HostJob, runOnHost } from '../threads/host-job.js';
import { LaneScheduler } from './lane-scheduler.js';

const schedulers = new Recent<LaneScheduler>(6);

/** Runs a job on this thread. */
export function runJob(job: Job | HostJob): object {
  if ('records' in job) return runOnHost(job);
  const task = taskOf(job);
  const make = (): LaneScheduler => new LaneScheduler(makePlan(task.row({ target: 'cpu', estimateOn: 'host' })));
  return task.result(schedulers.get(task.settings, make).run(task));
}
