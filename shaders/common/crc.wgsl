// The CRC as parity checks. The stage needs the table `crcRows`: src/code/packed-bits.ts describes its rows.

fn rowParity(row: u32, message: u32) -> u32 {
  var covered = tables[row] & ROW_CONSTANT;
  for (var w = 0u; w < params.wordCount; w++) { covered ^= words[message + w] & tables[row + 1 + w]; }
  return countOneBits(covered) & 1;
}

fn crcPasses(message: u32) -> bool {
  var failures = 0u;
  for (var row = params.crcRows; row < params.crcRowsEnd; row += params.wordCount + 1) { failures |= rowParity(row, message); }
  return failures == 0;
}
