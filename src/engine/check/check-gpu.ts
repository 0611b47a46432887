import { messageOf } from '../../options/errors.js';
import { type OptionsOf, parseSettings, pickSettings, type SettingTable } from '../../options/setting.js';
import { oneOf } from '../../options/values.js';
import { simulate, type SimulateOptions } from '../../simulate/simulate.js';
import type { Backend, BackendInfo } from '../backend.js';
import { describeBackend, withBackend } from '../open-backend.js';
import { type LayoutName, LAYOUTS } from '../plan/stage.js';
import { withSettings } from '../runner.js';
import { DEVICE_SETTINGS } from '../settings.js';
import { type Case, CASES, LAYOUT_CASES } from './cases.js';

/** One comparison of the GPU with the CPU. `detail` says in words how far they agree. */
export interface CheckItem {
  name: string;
  passed: boolean;
  detail: string;
}

/** What `checkGpu` found. `speeds` are in frames a second, and empty if a check failed. */
export interface CheckReport {
  backend: BackendInfo;
  passed: boolean;
  items: CheckItem[];
  speeds: { name: string; gpu: number; cpu: number }[];
}

export const CHECK_SETTINGS = {
  backend: {
    type: oneOf(['gpu', 'card']),
    default: 'gpu',
    help: 'What to check: gpu takes a software adapter if there is no hardware GPU, and card then fails.',
  },
  ...DEVICE_SETTINGS,
} satisfies SettingTable;

/** The options of `checkGpu`: those of a back end that say which device to use, and these. */
export interface CheckOptions extends OptionsOf<typeof CHECK_SETTINGS> {
  /** Seconds for each speed measurement. 0 skips them. Default 1.5. */
  seconds?: number;
  signal?: AbortSignal;
  onItem?(item: CheckItem, done: number, total: number): void;
}

const TIMED = [
  ['scan', 'scan', 'host'],
  ['w2scan, QP on the host', 'w2scan', 'host'],
  ['w2scan, QP on the GPU', 'w2scan', 'gpu'],
] as const;

/** The frames a second of a simulation on the paper's channel. */
export async function speedOfRun(options: SimulateOptions): Promise<number> {
  const [{ frames, seconds }] = (await simulate({ variance: 0.5, ...options })).points;
  return frames / seconds;
}

const inLayout = (layout: LayoutName, cases: Case[]): Case[] =>
  cases.map(([name, comparison, own]) => [
    `${layout} layout, ${name}`,
    comparison,
    { estimateOn: 'gpu', ...own, layout },
  ]);

/**
 * Runs every kernel on the GPU and on the CPU with the same frames, compares them, and measures both briefly. Without a
 * `layout` it then simulates in every layout. Hardware is given teams for long codes, so it has all kernels checked in those too.
 */
export async function checkGpu(options: CheckOptions = {}): Promise<CheckReport> {
  const { workers, layout, signal, onItem, seconds = 1.5 } = options;

  async function compare(gpu: Backend, cpu: Backend): Promise<CheckReport> {
    const cases = [
      ...CASES,
      ...(layout ? [layout] : LAYOUTS).flatMap((one) => inLayout(one, LAYOUT_CASES)),
      ...(layout || gpu.info.software ? [] : inLayout('teams', CASES)),
    ];
    const report: CheckReport = { backend: gpu.info, passed: true, items: [], speeds: [] };
    for (const [name, { observe, judge }, settings] of cases) {
      signal?.throwIfAborted();
      const verdict = await Promise.all([observe(withSettings(gpu, settings), cpu), observe(cpu, cpu)])
        .then((seen) => judge(...seen))
        .catch((error) => ({ passed: false, detail: messageOf(error) }));
      report.passed &&= verdict.passed;
      report.items.push({ name, ...verdict });
      onItem?.({ name, ...verdict }, report.items.length, cases.length);
    }
    for (const [name, decoder, estimateOn] of report.passed && seconds > 0 ? TIMED : []) {
      const speedOf = (backend: Backend): Promise<number> => speedOfRun({ backend, decoder, time: seconds, signal });
      report.speeds.push({ name, gpu: await speedOf(withSettings(gpu, { estimateOn })), cpu: await speedOf(cpu) });
    }
    return report;
  }

  const engine = parseSettings(CHECK_SETTINGS, pickSettings(options, CHECK_SETTINGS));
  return withBackend({ ...engine, signal }, (gpu) =>
    withBackend({ backend: 'cpu', workers }, (cpu) => compare(gpu, cpu)),
  );
}

/** The report as text: a line for each check and each speed, and the verdict. */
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
