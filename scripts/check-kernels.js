// Compares each kernel's arguments, in both languages, with what its stage declares. The stages are those that the
// cases of `w2scan check` reach, and a test holds those to reach every kernel. Nothing is run on a device.
import { readdirSync, readFileSync } from 'node:fs';
import { importSource } from './import-source.js';

const MODULES =
  `check/check-gpu frames tally tasks/decode tasks/send tasks/simulate tasks/task tasks/trials plan/kernel-name plan/plan
  plan/stage gpu/program`.split(/\s+/);
/** What the CPU back end gives any kernel that asks. */
const CPU_ARGUMENTS = ['group', 'lanes', 'workValues', 'workWords'];

/** Runs the checks on a back end that only notes its jobs. */
async function tasksOfChecks(source) {
  const tasks = new Map();
  const noting = (toTask, answer) => async (job) => {
    const task = toTask(job);
    tasks.set(JSON.stringify(task.settings), task);
    return answer(job);
  };
  const backend = {
    ...{ info: { kind: 'cpu', adapter: 'none', software: false }, concurrency: 1 },
    simulate: noting(source.simulateTask, ({ frames }) => ({ ...source.emptyTally(), frames, failures: [] })),
    send: noting(source.sendTask, (job) => {
      const sent = source.emptySentFrames(job);
      return { ...sent, samples: sent.samples.map((_, i) => (i % 3 ? 1 : -1)) };
    }),
    decode: noting(source.decodeTask, source.emptyDecodedFrames),
    sumBitErrors: noting(source.trialsTask, ({ n }) => new Float64Array(n)),
  };
  const pair = { gpu: backend, cpu: backend };
  for (const [, check] of source.ALL_CHECKS) await check(pair, pair);
  return [...tasks.values()];
}

const kernelsIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .map((name) => name.replaceAll('\\', '/'))
    .flatMap((name) =>
      /\.\w+$/.test(name) && pattern(name).test(readFileSync(`${folder}/${name}`, 'utf8')) ? `${folder}/${name}` : [],
    );

/** Returns a line for each fault, and the kernels that no case reaches. `readKernel` gives the text of a kernel's file in AssemblyScript. */
export async function findKernelFaults(readKernel = (path) => readFileSync(path, 'utf8')) {
  const source = await importSource(MODULES.map((name) => `engine/${name}.ts`));
  const { functionName, LAYOUTS, makePlan, NO_NUMBERS, Program, stepsOf } = source;
  const faults = new Set();
  const reached = new Set();
  /** By kernel: the names that its stages declare, and those that either twin takes. */
  const names = new Map();

  function compare(file, { stage, places, tables }, taken, gets) {
    reached.add(file);
    if (!names.has(stage.kernel)) names.set(stage.kernel, { declared: new Set(), taken: new Set() });
    const known = names.get(stage.kernel);
    // A region may be declared only so that the planner keeps it, and a table may hold its place.
    for (const name of Object.keys({ ...tables, ...stage.integers, ...stage.floats })) known.declared.add(name);
    for (const name of taken) {
      known.taken.add(name);
      if (!gets(name) && !(name in places)) faults.add(`${file} takes ${name}, which its stage does not declare`);
    }
  }

  function compareOnCpu(step) {
    const { kernel, integers, floats, constants } = step.stage;
    const file = `assembly/${kernel}.ts`;
    const [, list] = new RegExp(`export function ${functionName(kernel)}\\(([^)]*)\\)`).exec(readKernel(file)) ?? [];
    if (list === undefined) return faults.add(`${file} exports no function ${functionName(kernel)}`);
    const types = Object.fromEntries([...list.matchAll(/(\w+): (\w+)/g)].map(([, name, type]) => [name, type]));
    const [reals, whole] = [
      { ...NO_NUMBERS, ...floats },
      { ...integers, ...constants, ...step.tables },
    ];
    const gets = (name) =>
      name in reals || name in whole || name.replace(/End$/, '') in step.tables || CPU_ARGUMENTS.includes(name);
    compare(file, step, Object.keys(types), gets);
    for (const [name, type] of Object.entries(types)) {
      if ((type === 'f32') !== name in reals && (gets(name) || name in step.places))
        faults.add(
          `${file} takes ${name} as ${type}, and its stage declares ${name in reals ? 'a float' : 'no float'}`,
        );
    }
  }

  function compareOnGpu(plan, layout, summedFrames) {
    const steps = new Map(stepsOf(plan).map((step) => [step.stage, step]));
    for (const { stage, source: text } of new Program(plan, layout, summedFrames).kernels) {
      const [, fields] = /struct Params \{([^}]*)\}/.exec(text);
      const taken = [...text.replace(/\/\/.*/g, '').matchAll(/\bparams\.(\w+)/g)].map(([, name]) => name);
      const step = steps.get(stage) ?? { stage, places: {} };
      compare(`shaders/${stage.kernel}.wgsl`, step, taken, (name) => fields.includes(` ${name}:`));
    }
  }

  for (const task of await tasksOfChecks(source)) {
    for (const step of stepsOf(makePlan(task.row({ target: 'cpu', estimateOn: 'host' }))))
      if (!step.stage.onHost) compareOnCpu(step);
    for (const layout of LAYOUTS) {
      const estimateOn = layout === 'hardware' ? 'host' : 'gpu';
      compareOnGpu(makePlan(task.row({ target: 'gpu', estimateOn, layout })), layout, task.summedFrames);
    }
  }
  // Stages of one family share declarations, so a name is idle only if none of those that declare it takes it.
  for (const [kernel, { declared }] of names) {
    const isTaken = (name) =>
      [...names.values()].some(
        (other) => other.declared.has(name) && (other.taken.has(name) || other.taken.has(`${name}End`)),
      );
    for (const name of declared)
      if (!isTaken(name)) faults.add(`the ${kernel} stage declares ${name}, which no kernel takes`);
  }
  const named = (name) => functionName(name.replace(/\.\w+$/, ''));
  const kernels = [
    ...kernelsIn('shaders', () => /^@compute/m),
    ...kernelsIn('assembly', (name) => new RegExp(`export function ${named(name)}\\(`)).filter(
      (file) => !/^assembly\/(common|arithmetic)\//.test(file),
    ),
  ];
  return { faults: [...faults], unreached: kernels.filter((file) => !reached.has(file)) };
}
