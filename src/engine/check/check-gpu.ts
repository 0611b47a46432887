import type { DecoderName } from '../../decoders/decoders.js';
import { messageOf } from '../../options/errors.js';
import { parseSettings, pickSettings, type OptionsOf, type SettingTable } from '../../options/setting.js';
import { oneOf } from '../../options/values.js';
import { simulate } from '../../simulate/simulate.js';
import type { Backend, BackendInfo } from '../backend.js';
import { describeBackend, withBackend } from '../open-backend.js';
import { LAYOUTS, type LayoutName } from '../plan/stage.js';
import { DEVICE_SETTINGS } from '../settings.js';
import type { Check, Pair } from './agreement.js';
import { CHANNEL_CHECKS } from './channels.js';
import { CODE_CHECKS } from './codes.js';
import { ESTIMATOR_CHECKS } from './estimators.js';
import { LAYOUT_CHECKS, SMALL_MEMORY_GIB } from './layouts.js';
import { LIST_CHECKS } from './lists.js';
import { RULE_CHECKS } from './rules.js';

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

const CHECKS = [...CHANNEL_CHECKS, ...RULE_CHECKS, ...LIST_CHECKS, ...ESTIMATOR_CHECKS, ...CODE_CHECKS];

/** @internal The build compares the kernels that these reach with their stages. */
export const ALL_CHECKS = [...CHECKS, ...LAYOUT_CHECKS];

async function measureSpeeds(
  onHost: Pair,
  onGpu: Pair,
  { seconds = 1.5, signal }: CheckOptions,
): Promise<CheckReport['speeds']> {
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
  for (const [name, decoder, { gpu, cpu }] of seconds > 0 ? timed : []) {
    speeds.push({ name, gpu: await speedOf(gpu, decoder), cpu: await speedOf(cpu, decoder) });
  }
  return speeds;
}

/**
 * Runs every kernel on the GPU and on the CPU with the same frames, compares them, and measures both briefly. Without a
 * `layout` it then simulates in every layout. Hardware is given teams for long codes, so it has all kernels checked in those too.
 */
export async function checkGpu(options: CheckOptions = {}): Promise<CheckReport> {
  const { workers, gpuMemory, layout, signal, onItem } = options;
  const engine = { ...parseSettings(CHECK_SETTINGS, pickSettings(options, CHECK_SETTINGS)), signal };
  const layouts = layout ? [layout] : LAYOUTS;
  const items: CheckItem[] = [];

  async function runAll(onHost: Pair, onGpu: Pair): Promise<CheckReport> {
    const {
      cpu,
      gpu: { info },
    } = onHost;
    const inTeamsToo = !layout && !info.software;
    const total = CHECKS.length * (inTeamsToo ? 2 : 1) + layouts.length * LAYOUT_CHECKS.length;
    const run = async (checks: Check[], prefix: string, ...pairs: [Pair, Pair]): Promise<void> => {
      for (const [name, check] of checks) {
        signal?.throwIfAborted();
        const verdict = await check(...pairs).catch((error) => ({ passed: false, detail: messageOf(error) }));
        items.push({ name: prefix + name, ...verdict });
        onItem?.(items.at(-1)!, items.length, total);
      }
    };
    await run(CHECKS, '', onHost, onGpu);
    const runIn = (name: LayoutName, checks: Check[], memory: number | undefined): Promise<void> =>
      withBackend({ ...engine, layout: name, estimateOn: 'gpu', gpuMemory: memory }, (other) =>
        run(checks, `${name} layout, `, { gpu: other, cpu }, { gpu: other, cpu }),
      );
    for (const name of layouts) await runIn(name, LAYOUT_CHECKS, SMALL_MEMORY_GIB);
    if (inTeamsToo) await runIn('teams', CHECKS, gpuMemory);
    const passed = items.every((item) => item.passed);
    return { backend: info, passed, items, speeds: passed ? await measureSpeeds(onHost, onGpu, options) : [] };
  }

  return withBackend(engine, (onHost) =>
    withBackend({ ...engine, estimateOn: 'gpu' }, (onGpu) =>
      withBackend({ backend: 'cpu', workers }, (cpu) => runAll({ gpu: onHost, cpu }, { gpu: onGpu, cpu })),
    ),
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
