// Writes docs/reference.md from the settings' declarations and the exports' doc comments. It also copies each setting's
// help into the published types, so that an editor shows it on the option.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { importSource } from './import-source.js';

const TYPES = 'dist/types';

/** A heading, what takes its settings, and their tables. */
const SECTIONS = [
  ['Code', '`makeCode` and `simulate`', 'CODE_SETTINGS'],
  ['Designing a code', '`makeCode`', 'DESIGN_SETTINGS'],
  ['Noise', '`simulate`, where each is a list, `transmit` and `decode`. Give one', 'NOISE_SETTINGS'],
  ['Channel', '`simulate` and `transmit`', 'CHANNEL_SETTINGS'],
  ['Decoder', '`createDecoder` and `simulate`, where `decoder`, `alpha` and `list` are lists', 'DECODER_SETTINGS'],
  ['Your own parts', '`simulate`, `transmit` and `createDecoder`', 'PLUGIN_SETTINGS'],
  ['Run', '`simulate`', 'RUN_SETTINGS'],
  ['Saving', '`simulate`', 'SAVING_SETTINGS'],
  ['A target error rate', '`simulate`', 'THRESHOLD_SETTINGS'],
  ['Low-weight words', '`countWeights`', 'WEIGHT_SETTINGS'],
  ['Sending', '`transmit` and `drawFrames`', 'SENDING_SETTINGS'],
  ['5G receivers', '`createDecoder`', 'CELL_SETTINGS', 'SEARCH_SETTINGS'],
  ['Cell search', '`findCells`', 'CELL_SEARCH_SETTINGS'],
  ['Decoding', "a decoder's `decode`", 'DECODE_SETTINGS'],
  ['Reading files', '`openSamples` and the commands', 'READING_SETTINGS', 'SAMPLE_SETTINGS'],
  ['Files in the command', 'the command and the app', 'RECORDING_SETTINGS', 'SET_SETTINGS'],
  ['Decoding a file', '`decodeFile`, with those of the decoder, of decoding and of reading', 'FILE_DECODING_SETTINGS'],
  ['Back end', 'every function that computes', 'ENGINE_SETTINGS'],
];

const cell = (text) =>
  String(text ?? '')
    .replaceAll('|', '\\|')
    .replace(/\s*\n\s*/g, ' ');
const table = (titles, rows) =>
  [
    `| ${titles.join(' | ')} |`,
    `|${'---|'.repeat(titles.length)}`,
    ...rows.map((row) => `| ${row.map(cell).join(' | ')} |`),
  ].join('\n');
const defaultOf = (setting) => setting.whenAbsent ?? setting.default;

function settingSections(source) {
  const listed = new Set();
  return SECTIONS.map(([title, takers, ...names]) => {
    const settings = names
      .flatMap((name) => Object.entries(source[name]))
      .filter(([, setting]) => title === 'Sending' || !listed.has(setting));
    const rows = settings.map(([name, setting]) => {
      listed.add(setting);
      const { type, help, flag } = setting;
      return [
        `\`${name}\`${flag ? ` (\`--${flag}\`)` : ''}`,
        type.choices?.join(', ') ?? type.wanted,
        defaultOf(setting),
        help,
      ];
    });
    return `### ${title}\n\nFor ${takers}.\n\n${table(['Option', 'Values', 'Default', 'Meaning'], rows)}`;
  });
}

/** Each export of the built types: its name, its doc comment, and its declaration. */
export function describeExports() {
  const entry = `${TYPES}/index.d.ts`;
  const program = ts.createProgram([entry], {
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const docOf = (symbol) =>
    ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\{@link (\w+) ?\}/g, '`$1`');
  const ownMembers = (type) =>
    [type, ...(type.isClassOrInterface() ? checker.getBaseTypes(type) : [])].flatMap((part) => [
      ...(part.symbol?.members?.values() ?? []),
    ]);
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .map((alias) => {
      const symbol = checker.getAliasedSymbol(alias);
      const [declaration] = symbol.declarations;
      const isInterface = ts.isInterfaceDeclaration(declaration);
      const members = isInterface ? ownMembers(checker.getDeclaredTypeOfSymbol(symbol)) : [];
      return {
        ...{ name: alias.name, doc: docOf(symbol), isType: isInterface || ts.isTypeAliasDeclaration(declaration) },
        text: isInterface ? undefined : declaration.getText().replace(/^export (declare )?|;$/g, ''),
        members: members
          .filter(({ valueDeclaration }) => valueDeclaration)
          .map((member) => [member.valueDeclaration.getText(), docOf(member)]),
      };
    })
    .sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));
}

function exportSection({ name, doc, text, members }) {
  const rows = members.map(([declared, meaning]) => [`\`${declared.replace(/^readonly |;$/g, '')}\``, meaning]);
  const code = text?.replace(/\s*\/\*\*[^]*?\*\//g, '');
  return [`### ${name}`, code && `\`\`\`ts\n${code}\n\`\`\``, doc, rows.length > 0 && table(['Field', 'Meaning'], rows)]
    .filter(Boolean)
    .join('\n\n');
}

function annotateTypes(source) {
  for (const file of readdirSync(TYPES, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    const text = readFileSync(`${TYPES}/${file}`, 'utf8');
    const annotated = text.replace(/^export declare const (\w+): \{\n[^]*?^\}/gm, (declared, name) =>
      declared.replace(/^ {4}(\w+): /gm, (line, key) => {
        const setting = source[name]?.[key];
        if (!setting?.help) return line;
        return `    /** ${setting.help}${defaultOf(setting) === undefined ? '' : ` Default: ${defaultOf(setting)}.`} */\n${line}`;
      }),
    );
    if (annotated !== text) writeFileSync(`${TYPES}/${file}`, annotated);
  }
}

export async function buildReference() {
  const declares = (file) => /^export const \w+_SETTINGS\b/m.test(readFileSync(`src/${file}`, 'utf8'));
  const homes = readdirSync('src', { recursive: true }).filter(
    (file) => file.endsWith('.ts') && !/^(app|cli)\b/.test(file) && declares(file),
  );
  const source = await importSource([...homes, 'code/polar-code.ts']);
  annotateTypes(source);
  const exports = describeExports();
  const parts = [
    '# Reference',
    "The build writes this page from the source: change a setting's declaration or a doc comment, not this file.\n" +
      '[The library](library.md) has examples, and the [glossary](glossary.md) has the terms.',
    '## Settings',
    "A setting's flag is its name with dashes: `scrambleOffset` is `--scramble-offset`, and `earlyStop: false` is `--no-early-stop`.\n" +
      '`w2scan COMMAND --help-all` lists those that a command takes.',
    ...settingSections(source),
    '## Functions and constants',
    'Arrays are flat, one frame after another. A bit is a number, 0 or 1, and an LLR is ln(P(0)/P(1)).',
    ...exports.filter(({ isType }) => !isType).map(exportSection),
    '## Types',
    ...exports.filter(({ isType }) => isType).map(exportSection),
  ];
  writeFileSync('docs/reference.md', `${parts.join('\n\n')}\n`);
}
