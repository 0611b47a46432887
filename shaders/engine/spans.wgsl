// The table `spans` lists parts of a frame's memory. Places and sizes are multiples of 4.

struct Span { isWords: bool, place: u32, size: u32 }

fn readSpan(at: u32) -> Span {
  return Span(tables[at + SPAN_IS_WORDS] != 0, tables[at + SPAN_PLACE], tables[at + SPAN_SIZE]);
}
