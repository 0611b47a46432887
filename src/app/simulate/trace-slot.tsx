import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { readChannelFiles } from '../../decode/option-files.js';
import { sourceOfBlob } from '../../index.js';
import type { TraceUnit } from '../../link/trace.js';
import { messageOf } from '../../options/errors.js';
import { FileSlot, Problem } from '../components/widgets.js';
import type { DraftState } from './use-draft.js';

/** A trace is linear unless it cannot be: a reading is negative, or the file says dB. */
async function readInItsUnit(file: File): Promise<{ packed: string; unit: TraceUnit }> {
  const opener = { open: async () => sourceOfBlob(file, file.name), onNote: () => undefined };
  const readIn = async (unit: TraceUnit): Promise<{ packed: string; unit: TraceUnit }> => {
    const { trace } = await readChannelFiles({ trace: file.name, traceUnit: unit === 'db' ? unit : undefined }, opener);
    return { packed: trace as string, unit };
  };
  return readIn('linear').catch(() => readIn('db'));
}

export function TraceSlot({ draft, change }: Pick<DraftState, 'draft' | 'change'>): JSX.Element {
  const [error, setError] = useState<string>();
  async function take(file?: File): Promise<void> {
    setError(undefined);
    if (!file) return change({ trace: undefined });
    const { packed, unit } = await readInItsUnit(file);
    change({ trace: { name: file.name, packed }, settings: { 'trace-unit': unit } });
  }
  return (
    <>
      <FileSlot
        label="Drop a trace of noise powers"
        held="Trace from"
        name={draft.trace?.name}
        onFile={(file) => take(file).catch((problem) => setError(messageOf(problem)))}
      />
      <Problem message={error} />
    </>
  );
}
