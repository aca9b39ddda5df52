/** Each call gives the seconds since the last. */
export function lapTimer(): () => number {
  let last = performance.now();
  return () => {
    const start = last;
    last = performance.now();
    return (last - start) / 1000;
  };
}
