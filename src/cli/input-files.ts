import { createReadStream, existsSync, fstatSync, statSync, type Stats } from 'node:fs';
import { mkdtemp, open, rm, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { fileError, type ByteSource } from '../formats/byte-source.js';
import { readDocument } from '../formats/lines.js';
import { InputError, messageOf } from '../options/errors.js';
import { interruption } from './terminal.js';

/** Every file that this command has read, so that none of them is written over. */
const inputs: Stats[] = [];

function sourceOfHandle(handle: FileHandle, name: string, size: number): ByteSource {
  return {
    name,
    size,
    async read(offset, length) {
      interruption.throwIfAborted();
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
      for (let filled = 0; filled < bytes.length;) {
        const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, offset + filled);
        if (bytesRead === 0) throw fileError(name, 'it shrank while it was being read: wait until it is written');
        filled += bytesRead;
      }
      return bytes;
    },
  };
}

/** Readers need more than one pass, so a pipe is first copied to a temporary file. */
async function withSpooled<Result>(
  stream: Readable,
  name: string,
  use: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'w2scan-'));
  const handle = await open(join(folder, 'input'), 'w+');
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true });
  // Where an open file can be removed, nothing is left behind even after a kill.
  await remove().catch(() => undefined);
  try {
    await (async () => {
      for await (const chunk of addAbortSignal(interruption, stream)) await handle.writeFile(chunk);
    })().catch((error) => {
      throw (
        interruption.reason ??
        new Error(`cannot copy ${name} to ${tmpdir()} (${messageOf(error)}): set TMPDIR to a folder with room`)
      );
    });
    return await use(sourceOfHandle(handle, name, (await handle.stat()).size));
  } finally {
    await handle.close();
    await remove();
  }
}

function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw fileError(
      path,
      isMissing ? 'there is no such file: check the path' : `it cannot be read (${messageOf(error)}): check the path`,
    );
  }
}

/** Opens a file, or stdin for `-`, for as long as `use` runs. */
export async function withInput<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result> {
  if (path === '-') {
    inputs.push(fstatSync(0));
    return withSpooled(process.stdin, 'stdin', use);
  }
  const stats = statOf(path);
  inputs.push(stats);
  if (stats.isDirectory()) throw fileError(path, 'it is a folder: name a file');
  if (!stats.isFile()) return withSpooled(createReadStream(path), path, use);
  const handles: FileHandle[] = [];
  const sourceOf = async (file: string, { size }: Stats): Promise<ByteSource> => {
    const handle = await open(file).catch((error) =>
      Promise.reject(fileError(file, `it cannot be read (${error.code}): check its permissions`)),
    );
    handles.push(handle);
    return sourceOfHandle(handle, file, size);
  };
  const sibling = async (name: string): Promise<ByteSource | undefined> => {
    const file = join(dirname(path), name);
    if (!existsSync(file) || !statOf(file).isFile()) return undefined;
    inputs.push(statOf(file));
    return sourceOf(file, statOf(file));
  };
  try {
    return await use({ ...(await sourceOf(path, stats)), sibling });
  } finally {
    for (const handle of handles) await handle.close();
  }
}

/** The same for several files, of which some may not be given. */
export function withInputs<Result>(
  paths: (string | undefined)[],
  use: (sources: (ByteSource | undefined)[]) => Promise<Result>,
): Promise<Result> {
  if (paths.length === 0) return use([]);
  const [first, ...rest] = paths;
  if (first === '-' && rest.includes('-')) throw new InputError('stdin is given for two inputs: name a file for one');
  const useRest = (source?: ByteSource): Promise<Result> => withInputs(rest, (others) => use([source, ...others]));
  return first === undefined ? useRest() : withInput(first, useRest);
}

export function readText(path: string): Promise<string> {
  return withInput(path, readDocument);
}

/** Refuses outputs that are, under any name, an input read so far or each other. */
export function checkOutputs(...paths: (string | undefined)[]): void {
  const seen = new Set<string>();
  for (const path of paths) {
    if (path === undefined) continue;
    const stats = path === '-' ? fstatSync(1) : statSync(path, { throwIfNoEntry: false });
    const name = path === '-' ? 'stdout' : path;
    if (stats?.isFile() && inputs.some((input) => input.dev === stats.dev && input.ino === stats.ino)) {
      throw new InputError(`${name} is also an input, and would be overwritten: write to another file`);
    }
    const identity = stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(path);
    if (seen.has(identity)) throw new InputError(`${name} is given for two outputs: write each to its own file`);
    seen.add(identity);
  }
}
