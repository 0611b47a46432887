import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

export async function until(condition, everyMs = 20) {
  while (!condition()) await sleep(everyMs);
}

function processes() {
  const rows = String(execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args=']))
    .trim()
    .split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/))
    .map(([pid, parent, state, ...args]) => ({ pid: +pid, parent: +parent, state, args: args.join(' ') }));
}

export function descendants(pid, all = processes()) {
  return all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendants(child.pid, all)]);
}

export const areGone = (watched) =>
  !processes().some(({ pid, state }) => !state.startsWith('Z') && watched.some((one) => one.pid === pid));
