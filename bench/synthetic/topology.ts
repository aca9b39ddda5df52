/** Voltage levels, from the local network up, with typical overhead-line data per unit on 100 MVA. */
export const LEVELS = [
  { kv: 138, spacing: 1, xPerKm: 2.5e-3, rOverX: 0.25, bPerKm: 6e-4, rating: 200, loops: 0.2 },
  { kv: 345, spacing: 4, xPerKm: 3.1e-4, rOverX: 0.1, bPerKm: 5e-3, rating: 1200, loops: 0.45 },
  { kv: 765, spacing: 16, xPerKm: 5.8e-5, rOverX: 0.04, bPerKm: 2.8e-2, rating: 4000, loops: 0.6 },
];

/** Between neighbouring substations. */
const SITE_KM = 14;

export interface Site {
  level: number;
  x: number;
  y: number;
}

/** A line within a level, or a transformer from a level to the one below. */
export interface Corridor {
  from: number;
  to: number;
  km: number;
}

/**
 * Substations lie on a jittered lattice, and every 4th and 16th also has a higher voltage. Each
 * level is a random spanning tree of short lines plus some loops, which gives the radial spurs and
 * the 1.3 branches a bus of real transmission grids.
 */
export function layOut(buses: number, random: () => number): { sites: Site[]; links: Corridor[] } {
  const side = Math.ceil(Math.sqrt(buses));
  const sites: Site[] = [];
  const transformers: Corridor[] = [];
  const candidates: Corridor[] = [];
  const busAt = LEVELS.map(() => new Map<number, number>());
  for (let cell = 0; sites.length < buses; cell++) {
    const [row, column] = [Math.floor(cell / side), cell % side];
    const [x, y] = [column, row].map((index) => SITE_KM * (index + 0.7 * random()));
    LEVELS.forEach(({ spacing }, level) => {
      if (row % spacing > 0 || column % spacing > 0 || side <= spacing * level) return;
      if (sites.length === buses) return;
      const from = sites.push({ level, x, y }) - 1;
      busAt[level].set(cell, from);
      if (level > 0) transformers.push({ from, to: from - 1, km: 0 });
      const earlier = column > 0 ? [side, 1, side + 1] : [side];
      for (const step of earlier) {
        const to = busAt[level].get(cell - step * spacing);
        if (to === undefined) continue;
        candidates.push({ from, to, km: Math.hypot(x - sites[to].x, y - sites[to].y) });
      }
    });
  }
  return { sites, links: [...chooseLines(sites, candidates, random), ...transformers] };
}

/** Kruskal's algorithm on blurred lengths, keeping some of the lines that close a loop. */
function chooseLines(sites: Site[], candidates: Corridor[], random: () => number): Corridor[] {
  const leader = sites.map((_, bus) => bus);
  const find = (bus: number): number => {
    while (leader[bus] !== bus) bus = leader[bus] = leader[leader[bus]];
    return bus;
  };
  const chosen = new Set<Corridor>();
  const ranked = candidates.map((link) => ({ link, rank: link.km * (0.5 + random()) }));
  for (const { link } of ranked.sort((a, b) => a.rank - b.rank)) {
    const [a, b] = [find(link.from), find(link.to)];
    leader[a] = b;
    // About two candidates a bus close a loop.
    if (a !== b || random() < LEVELS[sites[link.from].level].loops / 2) chosen.add(link);
  }
  return candidates.filter((link) => chosen.has(link));
}
