import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { noteOf } from '../../options/errors.js';
import { FieldGroup } from '../components/form.js';
import { FileDrop, FileSlot, Problem } from '../components/widgets.js';
import { DecodedFrames, FoundCells } from '../decode/outcomes.js';
import {
  CAPTURE_FIELDS,
  CODE_FIELDS,
  DECODER_FIELDS,
  DECODING_FIELDS,
  emptyRecording,
  hasSet,
  holdCode,
  isRaw,
  lockedFields,
  RAW_FIELDS,
  READING_FIELDS,
  type Recording,
  requestOf,
  SEARCH_FIELDS,
  searchOf,
  SET_FIELDS,
  shownForm,
  sortFiles,
  withImplied,
} from '../decode/recording.js';
import { engineChoice, useWork } from '../engine/client.js';
import type { SearchedFile, ShownFile } from '../engine/dropped-file.js';
import type { EXAMPLES } from '../engine/examples.js';
import type { EngineChoice } from '../engine/worker.js';
import { fieldError, type FieldError, inPageWords, type Settings } from '../fields/field.js';
import type { ViewProps } from '../simulate/draft.js';
import { stored } from '../storage.js';

const TYPING_PAUSE_MS = 300;

interface Decoding {
  result?: ShownFile | SearchedFile;
  /** Present while the work goes on. */
  fraction?: number;
  error?: FieldError;
}

/** What decoding this recording gives. A change ends the work for the one before, whose outcome is never shown. */
function useDecoding(recording: Recording, choice: EngineChoice): Decoding {
  const [state, setState] = useState<Decoding & { recording?: Recording }>({});
  const work = useWork();
  useEffect(() => {
    const report = (decoding: Decoding): void => setState({ ...decoding, recording });
    const fail = (error: unknown): void => report({ error: fieldError(error, DECODING_FIELDS, shownForm(recording)) });
    async function decode(): Promise<void> {
      const request = isRaw(recording) ? searchOf(recording) : requestOf(recording);
      const task = isRaw(recording) ? 'searchDropped' : 'decodeDropped';
      report({ result: request && (await work.run(choice, task, request, (fraction) => report({ fraction }))) });
    }
    const timer = setTimeout(() => decode().catch(fail), TYPING_PAUSE_MS);
    report({ fraction: recording.files && 0 });
    return () => {
      clearTimeout(timer);
      work.stop();
    };
  }, [recording, JSON.stringify(choice)]);
  return state.recording === recording ? state : { fraction: recording.files && 0 };
}

export function DecodeView({ draft }: ViewProps): JSX.Element {
  const [own, setOwn] = useState(() =>
    emptyRecording(Object.fromEntries(new URLSearchParams(stored.read('decode') ?? ''))),
  );
  // An example lies over the user's own recording, and takes its settings and gains along when it goes.
  const [example, setExample] = useState<Recording>();
  const [notice, setNotice] = useState<string>();
  const work = useWork();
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
    const { settings, samples, gains } = await work.run(choice, 'example', name);
    setNotice(undefined);
    setExample({ ...emptyRecording(settings), files: [samples], gains });
  }

  function reset(): void {
    keepOwn(emptyRecording());
    setExample(undefined);
    setNotice(undefined);
  }

  const refuse = (problem: unknown): void => setNotice(inPageWords(noteOf(problem), DECODING_FIELDS));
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
          <button onClick={() => tryExample('driftingNoise').catch(refuse)}>Try an example</button>
          <button onClick={() => tryExample('broadcast').catch(refuse)}>Try 5G PBCH</button>
          <button class="link" onClick={reset}>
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
      <div role="form" class="side card" aria-label="Decoding">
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
      </div>
    </div>
  );
}
