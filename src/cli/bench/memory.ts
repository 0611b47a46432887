import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../node/static-server.js';
import { InputError } from '../../options/errors.js';
import { interruption } from '../terminal.js';

/** 10⁵ frames can take a second on the CPU, and a slower poll would miss their peak. */
const POLL_MS = 50;

/** Only Linux shows what other processes use. Elsewhere the figure is this process's alone. */
export const SEES_BROWSER_MEMORY = existsSync('/proc/self/smaps_rollup');

/** A process may end between two reads. */
function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The proportional set size of a process and all below it: shared pages count once. */
function treeBytes(root: number): number {
  const parentOf = (pid: string): number => Number(/^PPid:\s*(\d+)/m.exec(readIfThere(`/proc/${pid}/status`))?.[1]);
  const processes = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => ({ pid: Number(pid), parent: parentOf(pid) }));
  const bytesOf = (pid: number): number => {
    const own = 1024 * Number(/^Pss:\s*(\d+)/m.exec(readIfThere(`/proc/${pid}/smaps_rollup`))?.[1] ?? 0);
    return processes.reduce((sum, child) => sum + (child.parent === pid ? bytesOf(child.pid) : 0), own);
  };
  return bytesOf(root);
}

/** This process with its browsers, now. */
export function currentBytes(): number {
  return SEES_BROWSER_MEMORY ? treeBytes(process.pid) : 1024 * process.resourceUsage().maxRSS;
}

export function checkMemoryCanBeSeen(): void {
  if (!SEES_BROWSER_MEMORY) throw new InputError('--memory reads /proc, which this system lacks: run it on Linux');
}

/** The peak of a fresh `simulate` with these flags, its browser included. */
export async function peakOfSimulation(flags: string[]): Promise<number> {
  const child = spawn(process.execPath, [packagePath('dist', 'node', 'cli.js'), 'simulate', ...flags], {
    stdio: 'ignore',
    signal: interruption,
  });
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, treeBytes(child.pid!))), POLL_MS);
  const [code] = await once(child, 'exit')
    .catch((error) => Promise.reject(interruption.reason ?? error))
    .finally(() => clearInterval(timer));
  if (code !== 0) throw new Error(`simulate ${flags.join(' ')} failed: run it alone to see why`);
  return peak;
}
