import { randomUUID } from 'node:crypto';
import { rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, say } from '../options/errors.js';
import { targetOf } from './output.js';
import { attempt, codeOf, isAlive, textOf } from './system.js';

// One run at a time may write a results file. The lock is a file beside it that names its owner, who keeps touching it.
// An owner on this machine is asked whether it lives; one on another node of a cluster shows it by those touches.

const TOUCH_EVERY_MS = 500;
const WATCH_MS = 5000;
/** A process number can be used again, so a lock this old is dead whatever has that number. */
const DEAD_AFTER_MS = 300_000;

interface RunLock {
  /** Throws if another run took the file while this one was stopped. */
  check(): void;
  release(): void;
}

/** The locks of this process, as one program may start several runs. Any other lock with its number is a dead one's. */
const held = new Set<string | undefined>();

/** Opening a file makes NFS ask for its time again. */
const touchedAt = (lock: string): number | undefined => (textOf(lock), attempt(() => statSync(lock).mtimeMs));

async function liveOwner(lock: string): Promise<{ host?: string; pid?: number } | undefined> {
  const touched = touchedAt(lock);
  if (touched === undefined || Date.now() - touched > DEAD_AFTER_MS) return undefined;
  const owner = attempt(() => JSON.parse(textOf(lock)!)) ?? {};
  if (owner.host === hostname() && owner.pid) return held.has(textOf(lock)) || isAlive(owner.pid) ? owner : undefined;
  for (let waited = 0; waited < WATCH_MS; waited += TOUCH_EVERY_MS / 5) {
    await sleep(TOUCH_EVERY_MS / 5);
    const latest = touchedAt(lock);
    if (latest !== touched) return latest === undefined ? undefined : owner;
  }
  return undefined;
}

/** Holds a results file against other runs. Undefined where no lock can be made: saving then fails too, and says why. */
export async function lockRun(path: string): Promise<RunLock | undefined> {
  if (attempt(() => statSync(path).isFile()) === false) return undefined;
  const target = targetOf(path);
  const lock = join(dirname(target), `.${basename(target)}.w2scan-lock`);
  const mine = JSON.stringify({ host: hostname(), pid: process.pid, run: randomUUID() });
  for (;;) {
    try {
      writeFileSync(lock, mine, { flag: 'wx' });
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') return undefined;
    }
    const [seen, owner] = [textOf(lock), await liveOwner(lock)];
    const who = owner?.pid ? ` (process ${owner.pid} on ${owner.host})` : '';
    if (owner)
      throw new InputError(
        say`${path} is being written by another run${who}: wait for it, or give this one its own {out}`,
      );
    if (textOf(lock) === seen && !attempt(() => (rmSync(lock, { force: true }), true))) return undefined;
  }
  held.add(mine);
  const touching = setInterval(() => attempt(() => utimesSync(lock, new Date(), new Date())), TOUCH_EVERY_MS).unref();
  function release(): void {
    clearInterval(touching);
    process.off('exit', release);
    held.delete(mine);
    if (textOf(lock) === mine) attempt(() => rmSync(lock));
  }
  function check(): void {
    if ((textOf(lock) ?? mine) === mine) return;
    throw new InputError(say`another run has taken ${path} over: let that one finish, or use another {out}`);
  }
  process.once('exit', release);
  return { check, release };
}
