/** The request with one of its innermost elements dropped, doubled, emptied, garbled or moved. */
export function mutations(request: string) {
  const leaves = [...request.matchAll(/(<([\w:]+)[^<>]*>)[^<]*(<\/\2>)/g)];
  return leaves.flatMap(({ 0: leaf, 1: open, 3: close, index }, position) => {
    const [before, after] = [request.slice(0, index), request.slice(index + leaf.length)];
    const next = leaves[position + 1]?.[0];
    const texts = ['', '1', 'abcdef', '1'.repeat(11), 'a'.repeat(33), '2030-02-30T00:00:00Z'];
    return [
      ...['', leaf + leaf, ...texts.map((text) => open + text + close)].map(
        (changed) => before + changed + after,
      ),
      ...(next ? [before + after.replace(next, () => next + leaf)] : []),
    ];
  });
}
