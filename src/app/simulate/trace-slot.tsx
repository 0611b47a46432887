import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { readTrace } from '../../formats/noise-trace.js';
import { sourceOfBlob } from '../../index.js';
import { packTrace, type TraceUnit } from '../../link/trace.js';
import { FileSlot, Problem } from '../components/widgets.js';
import type { DraftState } from './use-draft.js';

/** A trace is linear unless it cannot be: a reading is negative, or the file says dB. */
async function readInItsUnit(file: File): Promise<{ readings: Float32Array; unit: TraceUnit }> {
  const source = sourceOfBlob(file, file.name);
  const linear = await readTrace(source).catch(() => undefined);
  return linear ? { ...linear, unit: 'linear' } : { ...(await readTrace(source, 'db')), unit: 'db' };
}

export function TraceSlot({ draft, change }: Pick<DraftState, 'draft' | 'change'>): JSX.Element {
  const [error, setError] = useState<string>();
  async function take(file?: File): Promise<void> {
    setError(undefined);
    if (!file) return change({ trace: undefined });
    const { readings, unit } = await readInItsUnit(file);
    change({ trace: { name: file.name, packed: packTrace(readings) }, settings: { 'trace-unit': unit } });
  }
  // The page has no fields for how to read a trace.
  const explain = ({ message }: Error): void =>
    setError(
      message.includes('--')
        ? `${message.replace(/: [^:]*--.*/, '')}: save one column of readings as text or .npy`
        : message,
    );
  return (
    <>
      <FileSlot
        label="Drop a trace of noise powers"
        held="Trace from"
        name={draft.trace?.name}
        onFile={(file) => take(file).catch(explain)}
      />
      <Problem message={error} />
    </>
  );
}
