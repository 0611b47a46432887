// Turns the command line in one of AFF3CT's curve files into w2scan's options. A flag that is not understood is an error.

/** Flags that take a value, by all of their names. */
const NAMES = {
  k: '-K --src-info-bits --enc-info-bits',
  e: '-N --pct-fra-size --enc-cw-size',
  family: '-C --sim-cde-type',
  precision: '-p --sim-prec',
  channel: '--chn-type',
  modem: '--mdm-type',
  method: '--enc-fb-gen-method',
  designNoise: '--enc-fb-noise --enc-fb-sigma',
  orderFile: '--enc-fb-awgn-path',
  puncturer: '--pct-type',
  decoder: '-D --dec-type',
  simd: '--dec-simd',
  iterations: '-i --dec-ite',
  list: '-L --dec-lists',
  flips: '--dec-flips',
  crc: '--crc-poly --crc-type',
  bits: '--qnt-bits',
  fraction: '--qnt-dec',
  // The points come from the file's table, and the rest changes only the speed or the messages sent.
  ignored: `-m -M -s -R -E -e -t -F --sim-type --sim-seed --sim-noise-type --src-type --src-path --src-implem --chn-implem
    --mdm-implem --qnt-implem --crc-implem --crc-size --dec-implem --dec-polar-nodes`,
};
const SWITCHES = { '--enc-no-sys': 'isPlain', '--dec-partial-adaptive': 'ignored', '--sim-stats': 'ignored' };

function parseFlags(command) {
  const words = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  const flags = {};
  for (let i = 1; i < words.length; i++) {
    const name = Object.keys(NAMES).find((key) => NAMES[key].split(/\s+/).includes(words[i]));
    if (name) flags[name] = words[++i];
    else if (SWITCHES[words[i]]) flags[SWITCHES[words[i]]] = true;
    else throw new Error(`its flag ${words[i]} is not understood`);
  }
  return flags;
}

function choose(what, value, choices) {
  if (!(value in choices)) throw new Error(`its ${what} ${value} is not understood`);
  return choices[value];
}

/** A CRC may be given by a name, which the file's header spells out. Its polynomial lacks the leading term. */
function crcOf(text) {
  const [, taps, width] = /Polynomial \(hexadecimal\) *= *(\w+)\s+#\s+\*\* Size \(in bit\) *= *(\d+)/.exec(text) ?? [];
  if (!taps) throw new Error('its header does not spell out the CRC');
  return { crc: `0x${(2 ** width + Number(taps)).toString(16)}`, width: Number(width) };
}

/** In 8 bits AFF3CT's vector kernels saturate at ±127, and its scalar ones at ±63; likewise in 16. */
function quantizationOf({ precision = 32, bits = 6, fraction = 1, simd }) {
  return precision > 16 ? undefined : [Number(bits), Number(fraction), precision - (simd ? 0 : 1)];
}

/** The construction, and the noise that it is fixed for. AFF3CT gives σ, or for Arıkan's bound an erasure probability. */
function designOf({ channel, method = channel === 'BEC' ? 'BEC' : 'GA', designNoise, orderFile }) {
  if (method === 'FILE') {
    // The files are not published with the curves, but their names say how they were made.
    const sigma = /TV\/.*_awgn_s([\d.]+)\.pc$/.exec(orderFile)?.[1];
    if (!sigma) throw new Error(`its order ${orderFile} is not at hand`);
    return { construction: 'tal-vardy', designVariance: sigma ** 2 };
  }
  const construction = choose('construction', method, { GA: 'ga', TV: 'tal-vardy', BEC: 'bhattacharyya', '5G': '5g' });
  if (!designNoise) return { construction };
  return { construction, designVariance: method === 'BEC' ? -0.5 / Math.log(designNoise) : designNoise ** 2 };
}

/** `e` is the number of bits sent, `crcBits` the CRC's width, and `design` is for the mother code. */
export function translateCurve(text) {
  const command = /^command=(.*)$/m.exec(text)?.[1];
  if (!command) throw new Error('it names no command');
  const flags = parseFlags(command);
  choose('code', flags.family, { POLAR: true });
  choose('modem', flags.modem ?? 'BPSK', { BPSK: true, OOK: true });
  choose('puncturer', flags.puncturer ?? 'NO', { NO: true, SHORTLAST: true });
  const { crc = 'none', width = 0 } = flags.crc ? crcOf(text) : {};
  const list = Number(flags.list ?? 8);
  const decoder = choose('decoder', (flags.decoder ?? 'SC').replace(/_MEM$/, ''), {
    SC: { decoder: 'sc' },
    SCAN: { decoder: 'scan', iterations: Number(flags.iterations ?? 1), earlyStop: false },
    SCF: { decoder: 'sc-flip', flips: Number(flags.flips ?? 0) },
    SCL: { decoder: 'scl', list, earlyStop: false },
    ASCL: { decoder: 'scl', list },
  });
  const options = {
    ...{ k: flags.k - width, crc, systematic: !flags.isPlain, permutation: 'none' },
    ...{ channel: choose('channel', flags.channel ?? 'AWGN', { AWGN: 'awgn', BEC: 'bec', BSC: 'bsc' }) },
    ...{ profile: 'stationary', ...decoder, rule: 'min-sum', quantize: quantizationOf(flags) },
  };
  return { options, e: Number(flags.e), crcBits: width, design: designOf(flags) };
}
