/** Insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (table[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const replace = table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = isSwap ? table[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(table[i - 1][j] + 1, row[j - 1] + 1, replace, swap);
    }
  }
  return table[a.length][b.length];
}

/** The name that `word` most resembles. One that starts the word, or that it starts, is close. */
export function nearest(word: string, names: readonly string[]): string | undefined {
  const plain = (text: string): string =>
    text
      .slice(0, 64)
      .toLowerCase()
      .replace(/[-_. ]/g, '');
  const distance = (name: string): number => {
    const [a, b] = [plain(word), plain(name)];
    const isPrefix = Math.min(a.length, b.length) >= 3 && (a.startsWith(b) || b.startsWith(a));
    // Letter pairs in common find a name whose words are in another order.
    const pairs = [...a.slice(1)].filter((_, k) => b.includes(a.slice(k, k + 2))).length;
    const unshared = Math.max(a.length, b.length) - pairs;
    return Math.min(editDistance(a, b), unshared, isPrefix ? 1.5 : Infinity);
  };
  return names.toSorted((a, b) => distance(a) - distance(b))[0];
}
