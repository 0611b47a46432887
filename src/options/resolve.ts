import { platform } from '#platform';
import { InputError, messageOf, say } from './errors.js';
import {
  checkWithParts,
  chosenIn,
  importParts,
  isPart,
  PART_OPTIONS,
  referTo,
  type Part,
  type PartReference,
  type PartRoles,
} from './parts.js';
import { checkOptions, type CheckedOf, type OptionsOf, type SettingTable } from './setting.js';
import { listOf, valueType } from './values.js';

const pathOrUrl = valueType<string | URL>(
  'the path or URL of an ES module',
  (given) => typeof given === 'string' || given instanceof URL,
  String,
);

export const PLUGIN_SETTINGS = {
  plugin: {
    type: { ...listOf(pathOrUrl, 64), read: (text: string) => [text] },
    value: 'file',
    isRepeatable: true,
    help: 'Your own profiles, channels and decoders. It is an ES module that exports them, and the other settings then take their names. It runs on the worker threads, with your rights.',
  },
} satisfies SettingTable;

export type PluginOptions = OptionsOf<typeof PLUGIN_SETTINGS>;

/** A call's options, checked. */
export interface Resolved<Table> {
  /** Just those that the user gave. A part stands as its name, and `parts` has its role. */
  given: CheckedOf<Table>;
  /** The job, with its channel and its decoder tied to the parts that were given. */
  tie<Job extends object>(job: Job): Job;
}

/** The hash that each plug-in had when this thread first imported it. */
const firstHashes = new Map<string, string | undefined>();

async function importPlugin(path: string | URL): Promise<[Part, Pick<PartReference, 'module' | 'files'>][]> {
  const module = platform.moduleUrl(path);
  const files = platform.hashPlugin?.(module);
  if (!firstHashes.has(module)) firstHashes.set(module, files);
  // A thread imports a URL only once, so an edited module needs another.
  const parts = await importParts(firstHashes.get(module) === files ? module : `${module}?${files}`).catch((error) => {
    throw new InputError(
      `the plug-in ${path} cannot be loaded (${messageOf(error).replace(/ imported from .*/, '')}): check the path, and that it is an ES module`,
      'plugin',
    );
  });
  if (parts.length > 0) return parts.map((part) => [part, { module, files }]);
  throw new InputError(
    `the plug-in ${path} exports no part: export an object with a name and a function called variances, llrs, estimate or decode`,
    'plugin',
  );
}

/**
 * The door of every call that may take a user's parts: loads the modules that `plugin` names, and checks the options.
 * A saved file never loads a module.
 */
export async function resolve<Table extends SettingTable>(
  table: Table,
  { plugin, ...rest }: PluginOptions & { parts?: PartRoles },
): Promise<Resolved<Table>> {
  const paths = checkOptions(PLUGIN_SETTINGS, { plugin }).plugin ?? [];
  const exported = new Map((await Promise.all(paths.map(importPlugin))).flat());
  const all = [...exported.keys()];
  const twice = all.find((part) => all.some((other) => other !== part && other.name === part.name));
  if (twice)
    throw new InputError(`the plug-ins export two parts named ${twice.name}: give each its own name`, 'plugin');
  // A name stands for the part that a module exports under it, which is then checked as if it had been given.
  const partNamed = (name: unknown): unknown =>
    Array.isArray(name) ? name.map(partNamed) : (all.find((part) => part.name === name) ?? name);
  const options = Object.fromEntries(
    Object.entries(rest).map(([name, value]) => [name, PART_OPTIONS.includes(name) ? partNamed(value) : value]),
  );
  const chosen = chosenIn(options);
  const [name, role] = Object.entries(rest.parts ?? {}).find(([name]) => chosen.includes(name)) ?? [];
  if (name)
    throw new InputError(
      say`${name} is a user's own ${role!}, which a saved file only names: load its module with {plugin}, or pass the part itself`,
    );

  function tie<Job extends object>(job: Job): Job {
    if (!chosen.some(isPart)) return job;
    const tied = Object.entries(job).map(([key, holder]) => {
      const part = chosen.filter(isPart).find(({ name }) => name === holder?.part?.name);
      const plugin = part && exported.get(part);
      return [key, part ? { ...holder, part: { ...referTo(part, plugin?.module), ...plugin } } : holder];
    });
    return Object.fromEntries(tied);
  }
  return { given: checkWithParts(table, options), tie };
}
