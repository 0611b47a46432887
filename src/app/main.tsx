import { render, type JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { FieldRow } from './components/form.js';
import { engine, engineChoice } from './engine/client.js';
import type { EngineStatus } from './engine/worker.js';
import { ENGINE_FIELDS } from './fields/experiment.js';
import { useDraft } from './simulate/draft.js';
import { CheckView } from './views/check.js';
import { DecodeView } from './views/decode.js';
import { InspectView } from './views/inspect.js';
import { SimulateView } from './views/simulate.js';

const VIEWS = [
  { hash: '#simulate', title: 'Simulate', View: SimulateView },
  { hash: '#inspect', title: 'Inspect a frame', View: InspectView },
  { hash: '#decode', title: 'Decode a file', View: DecodeView },
  { hash: '#check', title: 'Check this GPU', View: CheckView },
];

function Adapter({ status }: { status?: EngineStatus }): JSX.Element {
  if (!status) return <p class="adapter">Looking for a GPU…</p>;
  const { running, adapter, noAdapter } = status;
  return (
    <p class="adapter" data-testid="adapter">
      <strong>{running ? `Running on the ${running.kind.toUpperCase()}` : 'There is no hardware GPU'}</strong>
      <span>
        {adapter ? `WebGPU adapter: ${adapter.adapter} ` : noAdapter?.replace(/^./, (letter) => letter.toUpperCase())}
        {adapter?.software && <mark>software</mark>}
      </span>
    </p>
  );
}

function App(): JSX.Element {
  const [hash, setHash] = useState(location.hash);
  const [status, setStatus] = useState<EngineStatus>();
  const state = useDraft(hash);
  const { settings } = state.draft;
  const shown = VIEWS.find((view) => view.hash === hash) ?? VIEWS[0];
  const choice = engineChoice(settings);

  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  useEffect(() => void engine.status(choice).then(setStatus), [choice.backend, choice.estimateOn]);

  return (
    <>
      <header>
        <div class="brand">
          <h1>w2scan</h1>
          <p>Polar codes on channels whose noise drifts</p>
        </div>
        <Adapter status={status} />
        <FieldRow
          subject="the back end"
          fields={ENGINE_FIELDS}
          settings={settings}
          onChange={(typed) => state.change({ settings: typed })}
        />
        <nav aria-label="Views">
          {VIEWS.map((view) => (
            <a key={view.hash} href={view.hash} aria-current={view === shown ? 'page' : undefined}>
              {view.title}
            </a>
          ))}
        </nav>
      </header>
      <main>
        {VIEWS.map((view) => (
          <div key={view.hash} hidden={view !== shown}>
            <view.View {...state} status={status} isShown={view === shown} />
          </div>
        ))}
      </main>
    </>
  );
}

// A file dropped beside its target must not replace the page.
for (const type of ['dragover', 'drop']) addEventListener(type, (event) => event.preventDefault());
render(<App />, document.getElementById('app')!);
