import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf, wordNote } from '../../options/errors.js';
import { FieldGroup } from '../components/form.js';
import { FileDrop, FileSlot, Problem } from '../components/widgets.js';
import { DecodedFrames } from '../decode/decoded-frames.js';
import { FoundCells } from '../decode/found-cells.js';
import {
  emptyRecording,
  hasSet,
  holdCode,
  isRaw,
  lockedFields,
  shownForm,
  sortFiles,
  withImplied,
  type Recording,
} from '../decode/recording.js';
import { useDecoding } from '../decode/use-decoding.js';
import { engine, engineChoice } from '../engine/client.js';
import type { EXAMPLES } from '../engine/examples.js';
import {
  CAPTURE_FIELDS,
  CODE_FIELDS,
  DECODER_FIELDS,
  RAW_FIELDS,
  READING_FIELDS,
  SEARCH_FIELDS,
  SET_FIELDS,
} from '../fields/decoding.js';
import type { Settings } from '../fields/field.js';
import { stored } from '../storage.js';
import type { ViewProps } from './view.js';

export function DecodeView({ draft }: ViewProps): JSX.Element {
  const [own, setOwn] = useState(() =>
    emptyRecording(Object.fromEntries(new URLSearchParams(stored.read('decode') ?? ''))),
  );
  // An example lies over the user's own recording, and takes its settings and gains along when it goes.
  const [example, setExample] = useState<Recording>();
  const [notice, setNotice] = useState<string>();
  const recording = example ?? own;
  const choice = engineChoice(draft.settings);
  const { result, fraction, error } = useDecoding(recording, choice);

  function keepOwn(next: Recording): void {
    setOwn(next);
    stored.write('decode', String(new URLSearchParams(next.form)));
  }

  function update(change: Partial<Recording>): void {
    setNotice(undefined);
    if (example) setExample({ ...example, ...change });
    else keepOwn({ ...own, ...change });
  }

  const type = (typed: Settings): void =>
    update({ form: { ...recording.form, ...withImplied(shownForm(recording), typed) } });

  /** A saved code brings what its fields would: PBCH's modulation, for one. */
  async function withCode(base: Recording, file?: File): Promise<Recording> {
    const next = { ...base, code: file && (await holdCode(file)) };
    const { modulation } = withImplied(shownForm(base), { nr: shownForm(next).nr });
    return modulation ? { ...next, form: { ...next.form, modulation } } : next;
  }

  async function takeFiles(dropped: File[]): Promise<void> {
    const { files = own.files, gains = own.gains, code, unused } = sortFiles(dropped);
    const next = { ...own, files, gains };
    keepOwn(code ? await withCode(next, code) : next);
    setExample(undefined);
    const names = unused.map(({ name }) => name).join(', ');
    setNotice(
      names &&
        `Not used: ${names}. The samples are ${files![0].name}. Drop channel gains under “File”, and a code under “Code”.`,
    );
  }

  async function tryExample(name: keyof typeof EXAMPLES): Promise<void> {
    const outcome = await engine.example(choice, name);
    setNotice('error' in outcome ? wordNote(outcome.error.note) : undefined);
    if (!('value' in outcome)) return;
    const { settings, samples, gains } = outcome.value;
    setExample({ ...emptyRecording(settings), files: [samples], gains });
  }

  function reset(): void {
    keepOwn(emptyRecording());
    setExample(undefined);
    setNotice(undefined);
  }

  const refuse = (problem: unknown): void => setNotice(messageOf(problem));
  const shared = { settings: shownForm(recording), locked: lockedFields(recording), error, onChange: type };
  return (
    <div class="columns">
      <div class="controls card">
        <FileDrop
          label="Drop your samples here, or choose a file: CSV, text, .npy, .npz, .mat, raw or SigMF"
          multiple
          onFiles={(files) => takeFiles(files).catch(refuse)}
        />
        <div class="toolbar">
          <p class="hint grow">
            {example
              ? 'The settings are those of the example. They go when you drop a file of your own.'
              : 'A frame a row, one long series, or a raw 5G recording, at any scale. The file is decoded on this computer, and goes nowhere else.'}
          </p>
          <button type="button" onClick={() => tryExample('driftingNoise')}>
            Try an example
          </button>
          <button type="button" onClick={() => tryExample('broadcast')}>
            Try 5G PBCH
          </button>
          <button type="button" class="link" onClick={reset}>
            Reset
          </button>
        </div>
        {fraction !== undefined && <progress aria-label="Decoding" value={fraction} />}
        <Problem message={notice} />
        <Problem message={error?.key ? 'A setting needs correcting: see the form.' : error?.message} />
      </div>
      <div class="output">
        {result && ('blocks' in result ? <FoundCells searched={result} /> : <DecodedFrames decoded={result} />)}
      </div>
      <form class="side card" aria-label="Decoding" onSubmit={(event) => event.preventDefault()}>
        <FieldGroup
          title="Cell search"
          fields={[...RAW_FIELDS, ...(isRaw(recording) ? [...SEARCH_FIELDS, ...CAPTURE_FIELDS] : [])]}
          {...shared}
        />
        {!isRaw(recording) && (
          <>
            <FieldGroup title="Code" fields={[...CODE_FIELDS, ...(hasSet(recording) ? SET_FIELDS : [])]} {...shared}>
              <FileSlot
                label="Or drop a saved code, an order or a list"
                held="Code from"
                name={recording.code?.file.name}
                onFile={(file) => withCode(recording, file).then(update, refuse)}
              />
            </FieldGroup>
            <FieldGroup title="Decoder" fields={DECODER_FIELDS} {...shared} />
            <FieldGroup title="File" fields={READING_FIELDS} {...shared}>
              <FileSlot
                label="Drop channel gains, if you have them"
                held="Gains from"
                name={recording.gains?.name}
                onFile={(gains) => update({ gains })}
              />
            </FieldGroup>
          </>
        )}
      </form>
    </div>
  );
}
