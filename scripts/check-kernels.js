// Compares what each kernel takes as `params`, in both languages, with what its stage declares. The stages are those that
// the cases of `w2scan check` reach, and a test holds those to reach every kernel. Nothing is run on a device.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { importSource } from './import-source.js';

const MODULES = `check/cases frames runner tally tasks/task tasks/tasks plan/plan plan/stage
  gpu/program gpu/shader-source ../decode/parts`.split(/\s+/);
/** What the CPU back end gives any kernel that asks. */
const CPU_ARGUMENTS = ['group', 'lanes', 'workValues', 'workWords'];

const stepsOf = ({ source, rounds, finish }) => [
  ...new Set([source, ...[...rounds, finish].map(({ steps }) => steps)].flat()),
];

/** Runs the checks on a back end that only notes its jobs. */
async function tasksOfChecks(source) {
  const tasks = new Map();
  const answers = {
    simulate: ({ frames }) => ({ ...source.emptyTally(), frames, failures: [] }),
    send(job) {
      const sent = source.emptySentFrames(job);
      return { ...sent, samples: sent.samples.map((_, i) => (i % 3 ? 1 : -1)) };
    },
    decode: source.emptyDecodedFrames,
    sumBitErrors: ({ n }) => new Float64Array(n),
  };
  async function run(job) {
    if (job.kind === 'screen') return source.workOnPart(job, backend.decode);
    const task = source.taskOf(job);
    tasks.set(JSON.stringify(task.settings), task);
    return answers[job.kind](job);
  }
  const backend = source.backendOf({ info: { kind: 'cpu', adapter: 'none', software: false }, concurrency: 1, run });
  for (const [, { observe }] of [...source.CASES, ...source.LAYOUT_CASES]) await observe(backend, backend);
  return [...tasks.values()];
}

/** AssemblyScript's type for each name. */
const typed = (numbers, type = 'usize') =>
  Object.entries(numbers ?? {}).map(([name, value]) => [name, typeof value === 'boolean' ? 'bool' : type]);

const paramsIn = (text) => [...new Set(text.match(/(?<=\bparams\.)\w+/g))];

/**
 * The files of assembly/, each with its declarations. A file sees its own names, and the exports of its folder, of those
 * above it, of common/, and of one arithmetic. `homeOf` finds which file a name comes from.
 */
function readAssembly(read, declarationsOf) {
  const files = readdirSync('assembly', { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `assembly/${name.replaceAll('\\', '/')}`)
    .sort()
    .map((path) => {
      const code = read(path).replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/./g, ''));
      return { path, code, declarations: declarationsOf(code) };
    });
  const isSeen = (path, from) =>
    path.startsWith('assembly/common/') ||
    (!from.startsWith('assembly/arithmetic/') &&
      (from.startsWith(`${dirname(path)}/`) || path === 'assembly/arithmetic/exact.ts'));
  for (const file of files) {
    const seen = files.filter(({ path }) => isSeen(path, file.path));
    file.homeOf = (name) => {
      if (file.declarations.has(name)) return file;
      const homes = seen.filter(({ declarations }) => declarations.get(name)?.text.startsWith('export'));
      if (homes.length > 1) throw new Error(`${homes.map(({ path }) => path).join(' and ')} both export ${name}`);
      return homes[0];
    };
  }
  return files;
}

/** Each use of `params` that a kernel reaches: its name, its place, and whether it is in the kernel's own function. */
function usesOfParams(file, kernel) {
  const reached = new Map([[file.declarations.get(kernel), file]]);
  for (const [{ uses }, { homeOf }] of reached)
    for (const name of uses) if (homeOf(name)) reached.set(homeOf(name).declarations.get(name), homeOf(name));
  return [...reached].flatMap(([{ text }, { path, code }], i) =>
    paramsIn(text).map((name) => {
      const before = code.slice(0, code.indexOf(text) + text.search(`params\\.${name}\\b`));
      return { name, place: `${path}:${before.split('\n').length}`, isOwn: i === 0 };
    }),
  );
}

/**
 * Returns a line for each fault, and the kernels that no case reaches. For the build, it also returns the files of assembly/,
 * each of their kernels with the types that its stage gives, and the types of the shape's fields.
 */
export async function surveyKernels(read = (path) => readFileSync(path, 'utf8')) {
  const source = await importSource(MODULES.map((name) => `engine/${name}.ts`));
  const { declarationsOf, ENTRY_POINTS, LAYOUTS, makePlan, NO_NUMBERS, Program } = source;
  const files = readAssembly(read, declarationsOf);
  const faults = new Set();
  const [kernels, shaders, shape] = [new Map(), new Set(), new Map()];
  /** By kernel: the names that its stages declare, and those that either twin takes. */
  const names = new Map();

  function compare({ stage, tables }, uses, gets) {
    if (!names.has(stage.kernel)) names.set(stage.kernel, { declared: new Set(), taken: new Set() });
    const known = names.get(stage.kernel);
    // A region may be declared only so that the planner keeps it, and a table may hold its place.
    for (const name of Object.keys({ ...tables, ...stage.integers, ...stage.floats })) known.declared.add(name);
    for (const { name, place } of uses) {
      known.taken.add(name.replace(/End$/, ''));
      if (!gets(name)) faults.add(`${place} takes ${name}, which the ${stage.kernel} stage does not declare`);
    }
  }

  function compareOnCpu(step) {
    const { kernel, integers, floats, constants } = step.stage;
    const file = files.find(({ declarations }) => declarations.get(kernel)?.text.includes(`function ${kernel}()`));
    if (!file) return faults.add(`no file of assembly/ has the kernel ${kernel}`);
    const bounds = Object.keys(step.tables).flatMap((name) => [name, `${name}End`]);
    const types = new Map([
      ...[...CPU_ARGUMENTS, ...Object.keys(step.places), ...bounds].map((name) => [name, 'usize']),
      ...typed({ ...integers, ...constants }),
      ...typed({ ...NO_NUMBERS, ...floats }, 'f32'),
    ]);
    if (!kernels.has(kernel)) kernels.set(kernel, { file, uses: usesOfParams(file, kernel), types });
    const { uses, types: known } = kernels.get(kernel);
    compare(step, uses, (name) => types.has(name));
    for (const { name } of uses.filter(({ name }) => types.get(name) !== known.get(name)))
      faults.add(`the stages of ${kernel} do not agree on the type of ${name}`);
  }

  function compareOnGpu(plan, layout, summedFrames) {
    const steps = new Map(stepsOf(plan).map((step) => [step.stage, step]));
    for (const { stage, source: text } of new Program(plan, layout, summedFrames).kernels.keys()) {
      const [, fields] = /struct Params \{([^}]*)\}/.exec(text);
      const uses = paramsIn(text).map((name) => ({ name, place: ENTRY_POINTS.get(stage.kernel).path }));
      shaders.add(stage.kernel);
      compare(steps.get(stage) ?? { stage }, uses, (name) => fields.includes(` ${name}:`));
    }
  }

  for (const task of await tasksOfChecks(source)) {
    const plan = makePlan(task.row({ target: 'cpu', estimateOn: 'host' }));
    for (const [name, type] of typed(plan.shape)) shape.set(name, type);
    for (const step of stepsOf(plan)) if (!step.stage.onHost) compareOnCpu(step);
    for (const layout of LAYOUTS) {
      const estimateOn = layout === 'hardware' ? 'host' : 'gpu';
      compareOnGpu(makePlan(task.row({ target: 'gpu', estimateOn, layout })), layout, task.summedFrames);
    }
  }
  // Stages of one family share declarations, so a name is idle only if none of those that declare it takes it.
  for (const [kernel, { declared }] of names) {
    for (const name of declared) {
      if (![...names.values()].some((other) => other.declared.has(name) && other.taken.has(name)))
        faults.add(`the ${kernel} stage declares ${name}, which no kernel takes`);
    }
  }
  // An export that no other file uses can only be a kernel.
  const isUsed = (name, home) =>
    files.some((file) => file !== home && [...file.declarations.values()].some(({ uses }) => uses.includes(name)));
  const unreached = [
    ...[...ENTRY_POINTS.keys()].filter((name) => !shaders.has(name)),
    ...files.flatMap((file) =>
      [...file.code.matchAll(/^export function (\w+)\(\): void/gm)]
        .map(([, name]) => name)
        .filter((name) => !kernels.has(name) && !isUsed(name, file)),
    ),
  ];
  return { faults: [...faults], unreached, files, kernels, shape };
}
