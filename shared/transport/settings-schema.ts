import { z } from 'zod';
import { type RunSettings, SOLVERS } from '../algorithms/algorithm.js';
import { checkChannel } from '../algorithms/channel/channel.js';
import { MODELS } from '../grid/network/solution.js';

/** `RunSettings` as an agent accepts them from the wire. A new setting needs a line here. */
export const settingsSchema = z.strictObject({
  model: z.enum(MODELS),
  algorithm: z.string().max(200),
  solver: z.enum(SOLVERS),
  tolerance: z.number().nonnegative(),
  maxIterations: z.int().nonnegative(),
  parameters: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
  channel: z
    .unknown()
    .transform((json) => checkChannel(json))
    .optional(),
} satisfies { [Key in keyof Required<RunSettings>]: z.ZodType<RunSettings[Key]> });
