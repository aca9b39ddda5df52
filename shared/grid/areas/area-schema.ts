/** The rows of area and boundary files. A field with a default is left out where it has it. */
import { z } from 'zod';
import { parseAreaId } from './area.js';

const { number } = z;
const orZero = number().default(0);
/** No limit is written as null. */
const upper = number()
  .nullable()
  .transform((limit) => limit ?? Infinity);
const lower = number()
  .nullable()
  .transform((limit) => limit ?? -Infinity);
const component = { id: z.int(), name: z.string().optional() };
const inService = z.boolean().default(true);
const areaId = z.union([z.int(), z.string().trim().min(1).transform(parseAreaId)]);

const commitment = { startup: number().optional(), shutdown: number().optional() };
const cost = z
  .discriminatedUnion('kind', [
    z.strictObject({
      kind: z.literal('polynomial'),
      coefficients: number().array(),
      ...commitment,
    }),
    z.strictObject({
      kind: z.literal('piecewise'),
      points: z.strictObject({ power: number(), cost: number() }).array().min(2),
      ...commitment,
    }),
  ])
  .optional();

export const busRow = z.strictObject({
  ...component,
  type: z.enum(['pq', 'pv', 'reference', 'isolated']),
  pd: number(),
  qd: number(),
  gs: orZero,
  bs: orZero,
  vmin: lower,
  vmax: upper,
  vm: number().default(1),
  va: orZero,
  baseKv: orZero,
  area: number().default(1),
  zone: number().default(1),
});

export const generatorRow = z.strictObject({
  ...component,
  bus: z.int(),
  inService,
  pmin: lower,
  pmax: upper,
  qmin: lower,
  qmax: upper,
  cost,
  reactiveCost: cost,
  capability: z
    .strictObject({
      pc1: number(),
      pc2: number(),
      qc1min: number(),
      qc1max: number(),
      qc2min: number(),
      qc2max: number(),
    })
    .optional(),
  pg: orZero,
  qg: orZero,
  vg: number().default(1),
  mbase: number().default(100),
});

export const branchRow = z.strictObject({
  ...component,
  from: z.int(),
  to: z.int(),
  inService,
  r: number(),
  x: number(),
  gFrom: orZero,
  bFrom: orZero,
  gTo: orZero,
  bTo: orZero,
  rateA: upper,
  rateB: upper.default(Infinity),
  rateC: upper.default(Infinity),
  tap: number().default(1),
  shift: orZero,
  transformer: z.boolean().default(false),
  angmin: lower.default(-Infinity),
  angmax: upper.default(Infinity),
});

export const dcLineRow = z.strictObject({
  ...component,
  from: z.int(),
  to: z.int(),
  inService,
  pmin: lower,
  pmax: upper,
  qminFrom: lower,
  qmaxFrom: upper,
  qminTo: lower,
  qmaxTo: upper,
  loss0: orZero,
  loss1: orZero,
  cost,
  pf: orZero,
  pt: orZero,
  qf: orZero,
  qt: orZero,
  vf: number().default(1),
  vt: number().default(1),
});

export const boundaryBusRow = z.strictObject({
  id: z.int(),
  area: areaId,
  vmin: lower,
  vmax: upper,
});

const common = {
  format: z.string(),
  format_version: z.int(),
  name: z.string(),
  baseMva: number().positive(),
  branches: branchRow.array(),
  dcLines: dcLineRow.array(),
};

export const areaFile = z.strictObject({
  ...common,
  area: areaId,
  buses: busRow.array().min(1),
  generators: generatorRow.array(),
  farBuses: boundaryBusRow.array(),
});

export const boundaryFile = z.strictObject({
  ...common,
  areas: areaId.array().min(1),
  buses: boundaryBusRow.array(),
});

/** The fields of each component that `row` knows, in its order, less those at their default. */
export function toRows(row: z.ZodObject, components: readonly object[]): object[] {
  const fields = Object.entries(row.shape).map(([key, field]) => ({
    key,
    usual: field instanceof z.ZodDefault ? field.def.defaultValue : undefined,
  }));
  return components.map((component) => {
    const values: Record<string, unknown> = { ...component };
    const written = fields.filter(({ key, usual }) => !Object.is(values[key], usual));
    return Object.fromEntries(written.map(({ key }) => [key, values[key]]));
  });
}
