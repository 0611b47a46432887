import { constants } from 'node:os';
import { wordNote, type Naming, type Note } from '../options/errors.js';
import { dashed } from '../options/setting.js';

const LOGGED_EVERY_MS = 15_000;
const DRAWN_EVERY_MS = 100;
const BAR_WIDTH = 24;
const WINDING_UP_MS = 10_000;
/** `npx` and `timeout` pass on a signal that the command has had already, so even a second one leaves this long. */
const LAST_CHANCE_MS = 1000;

export class Interrupted extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

const stopping = new AbortController();
/** Aborts on Ctrl-C, and when the reader of the output goes away. */
export const interruption = stopping.signal;

/** The first signal lets a command save and close its browser. A second one ends it, and so does a long wait. */
export function listenForSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    const exitCode = 128 + constants.signals[signal];
    process.on(signal, () => {
      setTimeout(() => process.exit(exitCode), interruption.aborted ? LAST_CHANCE_MS : WINDING_UP_MS).unref();
      stopping.abort(new Interrupted('interrupted', exitCode));
    });
  }
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    const reason =
      error.code === 'EPIPE'
        ? new Interrupted('the output was closed', 141)
        : new Error(`cannot write the output (${error.message}): check where it goes`);
    stopping.abort(reason);
  });
  process.stderr.on('error', () => undefined);
}

// Loading it takes a fifth of the command's start, so only a terminal does.
const live = process.stderr.isTTY
  ? (await import('log-update')).createLogUpdate(process.stderr, { showCursor: true })
  : undefined;
let lastShown = performance.now();

/** The flags that are not their setting's name with dashes. */
const FLAGS: Partial<Record<string, string>> = {
  format: 'input-format',
  exportFormat: 'format',
  sizes: 'k',
  rntis: 'rnti',
};
export const flagOf = (setting: string): string => FLAGS[setting] ?? dashed(setting);

export const asFlag: Naming = ({ setting, value }) => {
  if (setting === 'findCells') return 'w2scan cells';
  return value === 'false'
    ? `--no-${flagOf(setting)}`
    : `--${flagOf(setting)}${value === undefined ? '' : ` ${value}`}`;
};

/** A line on stderr. */
export function note(line: Note): void {
  live?.clear();
  process.stderr.write(`${wordNote(line, asFlag)}\n`);
}

/** What every call of the library gets. */
export const HOOKS = { signal: interruption, onNote: note };

/** Data, on stdout. Resolves once it is written. */
export function print(data: string | Uint8Array): Promise<void> {
  live?.clear();
  return new Promise((resolve, reject) =>
    process.stdout.write(data, (error) =>
      error ? setImmediate(() => reject(interruption.reason ?? error)) : resolve(),
    ),
  );
}

/** A status that a terminal redraws in place, and that a log gets now and then. */
export function showProgress(fraction: number, status: string, above?: string): void {
  if (performance.now() - lastShown < (live ? DRAWN_EVERY_MS : LOGGED_EVERY_MS)) return;
  lastShown = performance.now();
  const filled = Math.round(Math.min(1, fraction) * BAR_WIDTH);
  const line = `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${Math.floor(100 * fraction)}%  ${status}`;
  (live ?? note)(above ? `${above}\n${line}` : line);
}

export function clearProgress(): void {
  live?.clear();
}

/** Right-aligns all cells but the first. Combining marks, as in σ̄, take no room. */
export function tableRow(cells: readonly string[], widths: readonly number[]): string {
  const padded = cells.map((cell, i) => {
    const padding = ' '.repeat(Math.max(0, widths[i] - cell.replace(/\p{M}/gu, '').length));
    return i === 0 ? cell + padding : padding + cell;
  });
  return padded.join(' ');
}

export function table(rows: readonly string[][]): string {
  const widths = rows[0].map((_, i) => 1 + Math.max(...rows.map((row) => row[i].length)));
  return rows.map((row) => `${tableRow(row, widths)}\n`).join('');
}
