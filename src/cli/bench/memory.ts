import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { packagePath, textOf } from '../../node/system.js';
import { dashed } from '../../options/setting.js';
import { interruption, showProgress } from '../terminal.js';

/** 10⁵ frames can take a second on the CPU, and a slower poll would miss their peak. */
const POLL_MS = 50;

/** Only Linux shows what other processes use. Elsewhere the figure is this process's alone. */
export const SEES_BROWSER_MEMORY = existsSync('/proc/self/smaps_rollup');

/** A number from a process's file. The process may have ended. */
const numberOf = (pid: number, file: string, field: RegExp): number =>
  Number(field.exec(textOf(`/proc/${pid}/${file}`) ?? '')?.[1] ?? 0);

/** The proportional set size of a process and all below it: shared pages count once. */
export function treeBytes(root: number): number {
  if (!SEES_BROWSER_MEMORY) return 1024 * process.resourceUsage().maxRSS;
  const pids = readdirSync('/proc').map(Number).filter(Boolean);
  const parents = pids.map((pid) => numberOf(pid, 'status', /^PPid:\s*(\d+)/m));
  const tree = [root];
  for (const parent of tree) tree.push(...pids.filter((_, i) => parents[i] === parent));
  return tree.reduce((sum, pid) => sum + 1024 * numberOf(pid, 'smaps_rollup', /^Pss:\s*(\d+)/m), 0);
}

export const COMMAND = packagePath('dist', 'node', 'cli.js');

export const flagsOf = (options: object): string[] =>
  Object.entries(options).flatMap(([name, value]) => (value ? [`--${dashed(name)}`, String(value)] : []));

/** The peak of a fresh `simulate` with these options, its browser included. */
export async function peakOfSimulation(options: object): Promise<number> {
  const flags = flagsOf(options);
  showProgress(0, `peak memory of simulate ${flags.join(' ')}`);
  const child = spawn(process.execPath, [COMMAND, 'simulate', ...flags], { stdio: 'ignore', signal: interruption });
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, treeBytes(child.pid!))), POLL_MS);
  const [code] = await once(child, 'exit')
    .catch((error) => Promise.reject(interruption.reason ?? error))
    .finally(() => clearInterval(timer));
  if (code !== 0) throw new Error(`simulate ${flags.join(' ')} failed: run it alone to see why`);
  return peak;
}
