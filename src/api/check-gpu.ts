import type { Backend, BackendInfo } from '../backend/backend.js';
import type { DecoderName } from '../backend/decoders.js';
import { messageOf } from '../errors.js';
import type { Pair } from './checks/agreement.js';
import { CHANNEL_CHECKS } from './checks/channels.js';
import { CODE_CHECKS } from './checks/codes.js';
import { ESTIMATOR_CHECKS } from './checks/estimators.js';
import { LIST_CHECKS } from './checks/lists.js';
import { RULE_CHECKS } from './checks/rules.js';
import { describeBackend, withBackend, type EngineOptions } from './open-backend.js';
import { simulate } from './simulate.js';

export interface CheckItem {
  name: string;
  passed: boolean;
  detail: string;
}

export interface CheckReport {
  backend: BackendInfo;
  passed: boolean;
  items: CheckItem[];
  speeds: { name: string; gpu: number; cpu: number }[];
}

export interface CheckOptions extends Omit<EngineOptions, 'backend' | 'estimateOn' | 'batch'> {
  /** Seconds for each speed measurement. 0 skips them. Default 1.5. */
  seconds?: number;
  signal?: AbortSignal;
  onItem?(item: CheckItem, done: number, total: number): void;
}

const CHECKS = [...CHANNEL_CHECKS, ...RULE_CHECKS, ...LIST_CHECKS, ...ESTIMATOR_CHECKS, ...CODE_CHECKS];

async function runChecks(
  onHost: Pair,
  onGpu: Pair,
  { seconds = 1.5, signal, onItem }: CheckOptions,
): Promise<CheckReport> {
  const items: CheckItem[] = [];
  for (const [name, check] of CHECKS) {
    signal?.throwIfAborted();
    items.push({
      name,
      ...(await check(onHost, onGpu).catch((error) => ({ passed: false, detail: messageOf(error) }))),
    });
    onItem?.(items.at(-1)!, items.length, CHECKS.length);
  }
  const passed = items.every((item) => item.passed);
  const speedOf = async (backend: Backend, decoder: DecoderName): Promise<number> => {
    const [point] = (await simulate({ backend, decoder, variance: 0.5, time: seconds, signal })).points;
    return point.frames / point.seconds;
  };
  const speeds: CheckReport['speeds'] = [];
  const timed = [
    ['scan', 'scan', onHost],
    ['w2scan, QP on the host', 'w2scan', onHost],
    ['w2scan, QP on the GPU', 'w2scan', onGpu],
  ] as const;
  for (const [name, decoder, { gpu, cpu }] of passed && seconds > 0 ? timed : []) {
    speeds.push({ name, gpu: await speedOf(gpu, decoder), cpu: await speedOf(cpu, decoder) });
  }
  return { backend: onHost.gpu.info, passed, items, speeds };
}

/** Runs every kernel on the GPU and on the CPU with the same frames, compares them, and measures both briefly. */
export function checkGpu(options: CheckOptions = {}): Promise<CheckReport> {
  const { device, gpu, workers, browser, onNotice } = options;
  const engine = { backend: 'gpu', device, gpu, workers, browser, onNotice } as const;
  return withBackend(engine, (onHost) =>
    withBackend({ ...engine, estimateOn: 'gpu' }, (onGpu) =>
      withBackend({ backend: 'cpu', workers }, (cpu) => runChecks({ gpu: onHost, cpu }, { gpu: onGpu, cpu }, options)),
    ),
  );
}

export function formatCheckReport({ backend, passed, items, speeds }: CheckReport): string {
  return [
    `w2scan check on ${describeBackend(backend)}`,
    ...items.map((item) => `${item.passed ? 'ok    ' : 'FAILED'} ${item.name}: ${item.detail}`),
    ...speeds.map(
      ({ name, gpu, cpu }) => `speed  ${name}: ${Math.round(gpu)} frames/s, and ${Math.round(cpu)} on the CPU back end`,
    ),
    ...(speeds.length > 0
      ? ["Speeds are for the whole chain at (1024, 512), on the paper's channel at variance 0.5."]
      : []),
    passed ? 'Passed: this GPU agrees with the CPU.' : 'FAILED: do not trust results from this GPU.',
    '',
  ].join('\n');
}
