// A command is tables of settings under headings. Its flags and its two kinds of help follow from them.
// Flags have no defaults here: the library has them, and checks every value.
import { isDeepStrictEqual } from 'node:util';
import { Option, type Command, type Help } from 'commander';
import type { FileOpener } from '../decode/option-files.js';
import { CODE_SETTINGS } from '../design/code-settings.js';
import { ENGINE_SETTINGS, type EngineOptions, type OpenOptions } from '../engine/settings.js';
import { SET_SETTINGS } from '../formats/settings.js';
import { Files } from '../node/files.js';
import { InputError, say } from '../options/errors.js';
import { pickSettings, type OptionsOf, type Setting, type SettingTable } from '../options/setting.js';
import { anyText, onOrOff } from '../options/values.js';
import { SAVING_SETTINGS } from '../simulate/simulate.js';
import { clearProgress, flagOf, HOOKS, interruption, note, print } from './terminal.js';

type Intersection<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The flags that the user gave, as the library's options. */
export type FlagsOf<Groups> = OptionsOf<Intersection<Groups[keyof Groups]>>;

export interface CommandSpec<Groups = Record<string, SettingTable>> {
  usage: string;
  description: string;
  groups: Groups;
  examples?: string[];
  run(flags: FlagsOf<Groups>, files: Files, ...paths: string[]): Promise<unknown>;
}

/** Only infers the type of the flags. */
export const command = <Groups extends Record<string, SettingTable>>(spec: CommandSpec<Groups>): CommandSpec =>
  spec as CommandSpec;

export const pathFlag = (help: string, isRare = false): Setting<string> => ({
  type: anyText('a path'),
  value: 'file',
  help,
  isRare,
});
export const switchFlag = (help: string): Setting<boolean> => ({ type: onOrOff, default: false, help });
export const json = switchFlag('Print JSON instead of a table.');
export const { force } = SAVING_SETTINGS;
export const CODE_FLAGS = {
  ...CODE_SETTINGS,
  ...SET_SETTINGS,
  code: pathFlag('The whole code, as construct saves it.'),
};

/** The same settings, left to `--help-all`. */
export const rare = <Table extends SettingTable>(table: Table): Table =>
  Object.fromEntries(Object.entries(table).map(([name, setting]) => [name, { ...setting, isRare: true }])) as Table;

export const openerOf = (files: Files): FileOpener => ({ open: (path) => files.open(path), onNote: note });

/** The back end's flags, with the terminal's hooks. */
export const engineOf = (flags: EngineOptions): OpenOptions => ({ ...pickSettings(flags, ENGINE_SETTINGS), ...HOOKS });

function optionsOfSetting(name: string, setting: Setting): Option[] {
  const { type, help, value = type.choices?.join('|') ?? 'value' } = setting;
  const flag = flagOf(name);
  if (!type.read) return [];
  const usual = setting.whenAbsent ?? (type.form === 'switch' ? undefined : (setting.default as string | undefined));
  const choices = type.choices && setting.value ? ` Names: ${type.choices.join(', ')}.` : '';
  const description = `${help}${choices}${usual === undefined ? '' : ` Default: ${usual}.`}`;
  if (type.form === 'switch') {
    const off = new Option(`--no-${flag}`, setting.default ? description : `The opposite of --${flag}.`);
    return setting.default
      ? [off]
      : [new Option(`--${flag}`, description), ...(setting.default === false ? [] : [off])];
  }
  return [
    new Option(`--${flag} <${value}>`, description).argParser((text, earlier: unknown) => {
      const read = type.read!(text, name, note);
      return setting.isRepeatable ? [earlier ?? [], read].flat() : read;
    }),
  ];
}

/** A setting's line in `--help`: its first sentence, and its names or its default. One that waits on another setting has none. */
function briefOf(setting: Setting): string | undefined {
  const { type, help, isRare, applies } = setting;
  if (isRare || (applies && !applies({ decoder: 'scl', input: 'samples' }))) return undefined;
  const usual = ((setting.default as string | undefined) ?? setting.whenAbsent)?.toString();
  const [first] = help.split(/\.(?: |$)/);
  const names = type.choices?.map((name) => (name === usual ? `${name} (default)` : name));
  if (names) return `${first}: ${names.join(', ')}`;
  return usual === undefined || type.form === 'switch' ? first : `${first} (${usual.split(',')[0]})`;
}

/** Where descriptions start. */
const MARGIN = 26;

/** `--help` shows a command's examples and common flags on one screen. `--help-all` shows every flag in full. */
function helpOf({ groups, examples = [] }: CommandSpec, command: Command, helper: Help, showsAll: boolean): string {
  const width = helper.helpWidth ?? 80;
  const indent = ' '.repeat(MARGIN);
  const isLong = (term: string): boolean => term.length > MARGIN - 4;
  const linesOf = ([name, setting]: [string, Setting]): string[] =>
    optionsOfSetting(name, setting).flatMap(({ flags, description }) => {
      const text = showsAll ? description : briefOf(setting);
      if (!text) return [];
      const term = isLong(flags) && !showsAll ? flags.replace(/<.*\|.*/, '<name>') : flags;
      const wrapped = helper.boxWrap(text, width - MARGIN).replaceAll('\n', `\n${indent}`);
      return (isLong(term) ? `  ${term}\n${indent}` : `  ${term}`.padEnd(MARGIN)) + wrapped;
    });
  const sections = Object.entries(groups).flatMap(([heading, table]) => {
    const lines = Object.entries(table).flatMap(linesOf);
    return lines.length > 0 ? [...(showsAll ? [''] : []), `${heading}:`, ...lines] : [];
  });
  return [
    `Usage: ${helper.commandUsage(command)}`,
    helper.boxWrap(command.description(), width),
    ...(examples.length > 0 ? ['Examples:'] : []),
    ...examples.map((example) => `  w2scan ${command.name()} ${example}`),
    ...sections,
    showsAll ? '\n--help shows just the common flags.\n' : '\n--help-all has every flag, and says more of each.\n',
  ].join('\n');
}

export function addCommand(program: Command, spec: CommandSpec): void {
  const added = program.command(spec.usage).description(spec.description).option('-H, --help-all');
  let showsAll = false;
  added.configureHelp({ formatHelp: (_, helper) => helpOf(spec, added, helper, showsAll) });
  added.on('option:help-all', () => {
    showsAll = true;
    added.help();
  });
  const settings = Object.values(spec.groups).flatMap((table) => Object.entries(table));
  const options = settings.flatMap(([name, setting]) =>
    optionsOfSetting(name, setting).map((option) => ({ name, setting, option })),
  );
  const flags: Record<string, unknown> & { force?: boolean } = {};
  for (const { name, setting, option } of options) {
    added.addOption(option).on(`option:${option.name()}`, () => {
      const value = added.getOptionValue(option.attributeName());
      if (name in flags && !setting.isRepeatable && !isDeepStrictEqual(flags[name], value)) {
        const remedy = setting.type.form === 'list' ? 'give it once, with commas between the values' : 'give it once';
        throw new InputError(say`{${name}} is given twice, and one value would be dropped: ${remedy}`);
      }
      flags[name] = value;
    });
  }
  added.action(async () => {
    const files = new Files({ signal: interruption, print, force: flags.force });
    await spec.run(flags, files, ...added.args).finally(() => (clearProgress(), files.close()));
  });
}
