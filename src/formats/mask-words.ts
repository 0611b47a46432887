/**
 * The two masks of `n` bits that a file of hexadecimal words can stand for: with each word's lowest bit first, or its
 * highest. None if the file holds anything else.
 */
export function masksInWords(text: string, n: number): { mask: number[]; order: 'lowest' | 'highest' }[] {
  const body = text.replace(/\/\*[^]*?\*\/|(\/\/|#|%).*/g, '').replace(/^[^]*[={]|\}[^]*$/g, '');
  const cells = body.split(/[\s,;[\]]+/).filter(Boolean);
  const digits = cells.map((cell) => /^(?:0x)?([\da-f]+)[ul]*$/i.exec(cell)?.[1]);
  const size = n / cells.length;
  if (
    !/0x|[a-f]{2}/i.test(body) ||
    !Number.isInteger(size / 8) ||
    digits.some((word) => !word || word.length > size / 4)
  )
    return [];
  const words = digits.map((word) => [...BigInt(`0x${word}`).toString(2).padStart(size, '0')].map(Number));
  return [
    { mask: words.flatMap((bits) => bits.toReversed()), order: 'lowest' },
    { mask: words.flat(), order: 'highest' },
  ];
}
