import type { JSX } from 'preact';
import { readChannelFiles } from '../../decode/option-files.js';
import { sourceOfBlob } from '../../index.js';
import type { TraceUnit } from '../../link/trace.js';
import { dashed } from '../../options/setting.js';
import { FieldGroup } from '../components/form.js';
import { Chip, CopyButton, FileSlot } from '../components/widgets.js';
import { EXPERIMENT_FIELDS, EXPERIMENT_GROUPS, PRESETS } from '../fields/experiment.js';
import type { Settings } from '../fields/field.js';
import { commandLine, type Draft, presetSettings, queryOf, type ViewProps } from './draft.js';
import { withSameNoise } from './noise-units.js';

/** A trace is linear unless it cannot be: a reading is negative, or the file says dB. */
async function readInItsUnit(file: File): Promise<{ packed: string; unit: TraceUnit }> {
  const opener = { open: async () => sourceOfBlob(file, file.name), onNote: () => undefined };
  const readIn = async (unit: TraceUnit): Promise<{ packed: string; unit: TraceUnit }> => {
    const { trace } = await readChannelFiles({ trace: file.name, traceUnit: unit === 'db' ? unit : undefined }, opener);
    return { packed: trace as string, unit };
  };
  return readIn('linear').catch(() => readIn('db'));
}

interface CommandProps {
  title: string;
  testId: string;
  draft: Draft;
  backend?: string;
  /** Why the command may give other counts. */
  caveat?: string;
}

/** The command and the link that run a draft. */
export function CommandBox({ title, testId, draft, backend, caveat }: CommandProps): JSX.Element {
  const command = draft.extras ? 'w2scan simulate --out w2scan-results.json --resume' : commandLine(draft, backend);
  const link = new URL(queryOf({ ...draft.settings, ...(backend && { backend }) }), location.href).href;
  const hasTrace = draft.settings.profile === 'trace';
  return (
    <div class="command" data-testid={`${testId}-box`}>
      <h2>{title}</h2>
      <code data-testid={testId}>
        {command.split(/ (?=--)/).flatMap((part) => [<span key={part}>{part}</span>, ' '])}
      </code>
      {draft.extras && (
        <p class="hint">No link holds all of these settings. Export the run as JSON, and this command carries it on.</p>
      )}
      {caveat && <p class="hint">{caveat}</p>}
      <div class="toolbar">
        <CopyButton label="Copy the command" text={command} />
        {!draft.extras && (
          <a href={link} target="_blank">
            {hasTrace ? 'Link, without the trace' : 'Link'}
          </a>
        )}
      </div>
    </div>
  );
}

export function Presets({ draft, change, onReset }: ViewProps & { onReset(): void }): JSX.Element {
  const isChosen = (preset: Settings): boolean =>
    !draft.extras && Object.entries(preset).every(([key, value]) => draft.settings[key] === value);
  return (
    <div class="toolbar" role="group" aria-label="Presets">
      {Object.keys(PRESETS).map((name) => (
        <button
          class="pill"
          key={name}
          aria-pressed={isChosen(presetSettings(name))}
          onClick={() => change({ settings: presetSettings(name), extras: undefined })}
        >
          {name}
        </button>
      ))}
      <button
        class="link end"
        title="Clears the form, the plot and the overlays. The runs stay in their list."
        onClick={onReset}
      >
        Reset
      </button>
    </div>
  );
}

export function ExperimentForm({ draft, change, experiment }: ViewProps): JSX.Element {
  const { settings, extras = {} } = draft;
  const names = Object.keys(extras);
  async function takeTrace(file?: File): Promise<void> {
    if (!file) return change({ trace: undefined });
    const { packed, unit } = await readInItsUnit(file);
    change({ trace: { name: file.name, packed }, settings: { 'trace-unit': unit } });
  }
  const locked = Object.fromEntries(
    EXPERIMENT_FIELDS.flatMap(({ key, name }) => (name in extras ? [[key, 'from the file']] : [])),
  );
  return (
    <>
      {names.length > 0 && (
        <ul class="chips">
          <Chip
            name="the file's other settings"
            text={`Also from the file: ${names.map((name) => dashed(name).replaceAll('-', ' ')).join(', ')}`}
            onRemove={() => change({ extras: undefined })}
          />
        </ul>
      )}
      {Object.entries(EXPERIMENT_GROUPS).map(([title, fields]) => (
        <FieldGroup
          key={title}
          {...{ title, fields, settings, locked }}
          error={experiment.error}
          onChange={(typed) => change({ settings: withSameNoise(draft, typed) })}
        >
          {title === 'Channel' && settings.profile === 'trace' && (
            <FileSlot
              label="Drop a trace of noise powers"
              held="Trace from"
              name={draft.trace?.name}
              onFile={takeTrace}
            />
          )}
        </FieldGroup>
      ))}
    </>
  );
}
