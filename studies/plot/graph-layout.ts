import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { scaleLinear } from 'd3-scale';

export interface Place {
  x: number;
  y: number;
}

/** Nodes times steps of a simulation: a large graph gets fewer steps. */
const EFFORT = 30_000;
/** The length of an edge at rest, before the drawing is stretched over its box. */
const EDGE = 30;

/**
 * A force-directed drawing that lies along x and fills the box, with nodes `gap` apart where there
 * is room. Equal graphs give equal drawings, since d3 seeds its own random numbers.
 */
export function layOutGraph(
  count: number,
  edges: readonly (readonly [number, number])[],
  box: { left: number; right: number; top: number; bottom: number },
  gap: number,
): Place[] {
  const steps = Math.min(300, Math.ceil(EFFORT / count));
  const nodes = Array.from({ length: count }, () => ({ x: NaN, y: NaN }));
  const links = edges.map(([source, target]) => ({ source, target }));
  forceSimulation(nodes)
    .stop()
    .alphaDecay(1 - 0.01 ** (1 / steps))
    .velocityDecay(0.15)
    .force('edges', forceLink(links).distance(EDGE))
    .force('repulsion', forceManyBody().strength(-100))
    // These two keep unconnected parts from drifting away.
    .force('x', forceX().strength(0.02))
    .force('y', forceY().strength(0.02))
    .tick(steps);

  const turned = alongPrincipalAxis(nodes);
  const stretch = (axis: keyof Place, pixels: number[]): ((value: number) => number) => {
    const values = turned.map((place) => place[axis]);
    const [min, max] = [Math.min(...values), Math.max(...values)];
    // Less than half an edge is a straight line with some noise on it, and goes in the middle.
    return scaleLinear([min, max - min < EDGE / 2 ? min : max], pixels);
  };
  const [toX, toY] = [stretch('x', [box.left, box.right]), stretch('y', [box.top, box.bottom])];
  const places = turned.map(({ x, y }) => ({ x: toX(x), y: toY(y) }));
  const spacing = forceSimulation(places)
    .stop()
    .force('gap', forceCollide(gap / 2));
  for (let step = 0; step < steps / 4; step++) {
    for (const place of spacing.tick().nodes()) {
      place.x = Math.min(Math.max(place.x, box.left), box.right);
      place.y = Math.min(Math.max(place.y, box.top), box.bottom);
    }
  }
  return places;
}

function alongPrincipalAxis(places: Place[]): Place[] {
  const mean = (of: (place: Place) => number): number =>
    places.reduce((sum, place) => sum + of(place), 0) / places.length;
  const centre = { x: mean((p) => p.x), y: mean((p) => p.y) };
  const covariance = mean((p) => (p.x - centre.x) * (p.y - centre.y));
  const excess = mean((p) => (p.x - centre.x) ** 2 - (p.y - centre.y) ** 2);
  // A drawing with no long axis, such as a triangle, is set on an edge.
  const isRound = places.length > 1 && Math.hypot(2 * covariance, excess) < EDGE;
  const angle = isRound
    ? Math.atan2(places[1].y - places[0].y, places[1].x - places[0].x)
    : Math.atan2(2 * covariance, excess) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return places.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}
