import { Option, type Command, type Help } from 'commander';

// `--help` shows a command's examples and common flags on one screen. `--help-all` shows every flag in full.

/** What `--help` says of a flag in place of its description. Null leaves it to `--help-all`. */
const briefs = new WeakMap<Option, string | null>();

export function withBrief(option: Option, brief: string | null): Option {
  briefs.set(option, brief);
  return option;
}

/** Leaves a flag to `--help-all`. */
export const rare = (option: Option): Option => withBrief(option, null);

/** Where descriptions start. */
const MARGIN = 26;

function flagLines(command: Command, helper: Help, showsAll: boolean): string[] {
  const groups = new Map<string, string[]>();
  const indent = ' '.repeat(MARGIN);
  for (const option of command.options.filter(
    (option) => !option.hidden && (showsAll || briefs.get(option) !== null),
  )) {
    const isLong = (term: string): boolean => term.length > MARGIN - 4;
    const term = isLong(option.flags) && !showsAll ? option.flags.replace(/<.*\|.*/, '<name>') : option.flags;
    const text = (!showsAll && briefs.get(option)) || helper.optionDescription(option);
    const lines = helper.boxWrap(text, (helper.helpWidth ?? 80) - MARGIN).replaceAll('\n', `\n${indent}`);
    const heading = option.helpGroupHeading ?? 'Help:';
    groups.set(heading, [
      ...(groups.get(heading) ?? []),
      (isLong(term) ? `  ${term}\n${indent}` : `  ${term}`.padEnd(MARGIN)) + lines,
    ]);
  }
  return [...groups].flatMap(([heading, lines]) => [...(showsAll ? [''] : []), heading, ...lines]);
}

/** Gives a command its two kinds of help. */
export function addHelp(command: Command, examples: string[]): void {
  let showsAll = false;
  command.addOption(rare(new Option('-H, --help-all', 'Show every flag. --help shows the common ones.')));
  command.on('option:help-all', () => {
    showsAll = true;
    command.help();
  });
  command.configureHelp({
    formatHelp: (_, helper) =>
      [
        `Usage: ${helper.commandUsage(command)}`,
        helper.boxWrap(command.description(), helper.helpWidth ?? 80),
        ...(examples.length > 0 ? ['Examples:'] : []),
        ...examples.map((example) => `  w2scan ${command.name()} ${example}`),
        ...flagLines(command, helper, showsAll),
        ...(showsAll ? [] : ['', '--help-all has every flag, and says more of each.']),
        '',
      ].join('\n'),
  });
}
