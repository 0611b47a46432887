import { existsSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { open, rename } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../options/errors.js';
import { isAlive } from './run-lock.js';

export type Write = (data: string | Uint8Array) => Promise<void>;

export interface Output {
  write: Write;
  /** Gets the data onto the disk. Only this can fail for want of room. */
  flush(): Promise<void>;
  publish(): Promise<void>;
  discard(): Promise<void>;
}

const RENAME_PAUSES_MS = [10, 30, 100, 200, 400, 600, 800];

const unfinished = new Set<string>();
process.on('exit', () => unfinished.forEach((path) => rmSync(path, { force: true })));

const nothing = async (): Promise<void> => undefined;

/** A stream or a device cannot be replaced, only written to. */
export const streamOutput = (write: Write, discard = nothing): Output => ({
  write,
  flush: nothing,
  publish: nothing,
  discard,
});

function explain(path: string, error: unknown): Error {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) {
    return new Error(
      `cannot write ${path}: the disk is full or a size limit is reached (${code}); the file is as it was, so free some space and run again`,
    );
  }
  if (['ENOENT', 'ENOTDIR'].includes(code))
    return new InputError(`cannot write ${path}: its folder does not exist; create it first`);
  if (['EACCES', 'EPERM', 'EROFS', 'EISDIR'].includes(code))
    return new InputError(`cannot write ${path} (${code}): name a file in a folder that you may write to`);
  return new Error(`cannot write ${path}: ${messageOf(error)}`);
}

/** Removes what a killed command left beside this file. */
function removeLeftovers(folder: string, prefix: string): void {
  for (const name of readdirSync(folder)) {
    const pid =
      name.startsWith(prefix) && /^\d+$/.test(name.slice(prefix.length)) ? Number(name.slice(prefix.length)) : 0;
    if (pid > 0 && pid !== process.pid && !isAlive(pid)) rmSync(join(folder, name), { force: true });
  }
}

/** On Windows a virus scanner or an indexer holds a new file open for a moment, and a rename then fails. */
async function renameWithRetries(from: string, to: string): Promise<void> {
  for (const pause of RENAME_PAUSES_MS) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!['EPERM', 'EBUSY', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
    await sleep(pause);
  }
  return rename(from, to);
}

const tidied = new Set<string>();

/** Writes beside a file, and puts the whole in its place when it is published. */
export async function openOutput(path: string): Promise<Output> {
  const fail = (error: unknown): Promise<never> => Promise.reject(explain(path, error));
  const existing = existsSync(path) ? statSync(path) : undefined;
  if (existing && !existing.isFile()) {
    const device = await open(path, 'w').catch(fail);
    return streamOutput(
      (data) => device.writeFile(data).catch(fail),
      () => device.close(),
    );
  }
  const target = existing ? realpathSync(path) : path;
  const prefix = `.${basename(target)}.w2scan-`;
  const temporary = join(dirname(target), prefix + process.pid);
  const handle = await open(temporary, 'w', existing?.mode).catch(fail);
  unfinished.add(temporary);
  if (!tidied.has(target)) removeLeftovers(dirname(target), prefix);
  tidied.add(target);
  return {
    write: (data) => handle.writeFile(data).catch(fail),
    flush: () =>
      handle
        .sync()
        .then(() => handle.close())
        .catch(fail),
    publish: () => renameWithRetries(temporary, target).catch(fail),
    async discard() {
      await handle.close().catch(() => undefined);
      rmSync(temporary, { force: true });
      unfinished.delete(temporary);
    },
  };
}

export async function saveFile(path: string, text: string): Promise<void> {
  const output = await openOutput(path);
  try {
    await output.write(text);
    await output.flush();
    await output.publish();
  } finally {
    await output.discard();
  }
}
