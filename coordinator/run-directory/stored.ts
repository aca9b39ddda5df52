/** The shapes of what a run directory holds. Writers import only the types, and so never load zod. */
import { z } from 'zod';
import { RESULT_FORMAT } from './files.js';

const { number, string, object } = z;
const orNull = number().nullable();
/** JSON has null for a figure that is not finite. */
const figure = orNull.transform((value) => value ?? NaN);
const area = z.union([z.int(), string()]);
const status = z.enum([
  'converged',
  'infeasible',
  'iteration_limit',
  'time_limit',
  'diverged',
  'numerical_failure',
  'interrupted',
]);

/** A line of the log. Any further numbers are the algorithm's own. */
export interface LogLine {
  iteration: number;
  mismatch: number | null;
  dual_residual: number | null;
  objective: number | null;
  gap?: number | null;
  seconds: number;
  messages: number;
  bytes: number;
  exchanges: number;
  [detail: string]: number | null | undefined;
}

const totals = object({
  area,
  cost: figure,
  generation_mw: figure,
  load_mw: figure,
  net_export_mw: figure,
  min_price: figure.optional(),
  max_price: figure.optional(),
});

const tieLine = object({
  kind: z.enum(['branch', 'dcline']),
  id: z.int(),
  from_bus: z.int(),
  to_bus: z.int(),
  from_area: area,
  to_area: area,
  pf_mw: figure,
  qf_mvar: figure.optional(),
  limit: number().optional(),
  loading: figure.optional(),
  mismatch: figure.optional(),
  agreed_at: z.int().optional(),
});

/** The object that `--json` prints. The objective and gaps are null unless the run converged. */
const headline = object({
  status,
  reason: string().optional(),
  objective: orNull,
  iterations: z.int(),
  mismatch: orNull,
  dual_residual: orNull,
  max_violation: orNull,
  areas: z.int(),
  seconds: number(),
  messages: number(),
  bytes: number(),
  exchanges: number(),
  dropped_messages: number(),
  virtual_time: number().optional(),
  solver_iterations: number().optional(),
  central_status: status.optional(),
  central_objective: orNull.optional(),
  gap: orNull.optional(),
  bound_model: string().optional(),
  lower_bound: orNull.optional(),
  bound_gap: orNull.optional(),
  last_objective: figure.optional(),
  last_gap: figure.optional(),
  faults: object({ area, constraint: string(), violation: figure }).array().optional(),
  area_totals: totals.array().optional(),
  tie_lines: tieLine.array().optional(),
});

/** Rows by id, each with its quantities. */
const table = z.record(string(), z.record(string(), figure.optional()));

/** PowerModels' layout: per unit and radians. */
const solution = object({
  baseMVA: number(),
  per_unit: z.literal(true),
  multinetwork: z.literal(false),
  multiinfrastructure: z.literal(false),
  bus: table,
  gen: table,
  branch: table,
  dcline: table,
});

const agent = object({
  area,
  solve_seconds: number(),
  wait_seconds: number(),
  /** The area's own, where the coordinator knows them. */
  buses: z.int().array().optional(),
  generators: z.int().array().optional(),
  shared: object({
    neighbour: area,
    name: string(),
    value: figure,
    dual: figure,
    penalty: figure.optional(),
  }).array(),
});

/** Where a network came from. `options` says what was done to it, such as scaling its load. */
const source = object({
  file: string().optional(),
  options: z.record(string(), z.unknown()).optional(),
});

export const storedResult = headline.extend({
  format: z.literal(RESULT_FORMAT),
  format_version: z.int(),
  tieline_version: string(),
  input: source.extend({ name: string(), file_sha256: string().optional(), sha256: string() }),
  settings: z.looseObject({
    model: string(),
    algorithm: string(),
    solver: string(),
    tolerance: number(),
    max_iterations: z.int(),
    parameters: z.record(string(), z.union([number(), string(), z.boolean()])),
    time_limit: number().optional(),
    warm_start: string().optional(),
  }),
  optimizer: string(),
  termination_status: string(),
  primal_status: string(),
  dual_status: string(),
  solve_time: number(),
  objective_lb: orNull,
  agents: agent.array(),
  bus_names: z.record(string(), string()).optional(),
  solution: solution.optional(),
  central_solution: solution.pick({ bus: true, gen: true }).optional(),
});

/** What a warm start reads. Its own checks of the entries name the area and variable at fault. */
export const storedStart = storedResult
  .pick({ settings: true })
  .extend({ agents: object({ area, shared: z.unknown() }).array() });

export type StoredResult = z.infer<typeof storedResult>;
export type Headline = z.infer<typeof headline>;
export type StoredTotals = z.infer<typeof totals>;
export type StoredTieLine = z.infer<typeof tieLine>;
export type StoredTable = z.infer<typeof table>;
export type StoredSolution = z.infer<typeof solution>;
export type StoredAgent = z.infer<typeof agent>;
export type InputSource = z.infer<typeof source>;
