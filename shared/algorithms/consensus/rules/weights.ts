import type { Link } from './update-rule.js';

/** A penalty on a flow, from its multiple of the price scale on the working base. */
export const flowPenalty = ({ price, power }: Link, multiple = 0.5): number =>
  (multiple * price) / power;

export const WEIGHT_PARAMETER = { sigma: { above: 0 } };

/**
 * Each variable's penalty over a flow's: `sigma` for a voltage. A penalty that the user chose,
 * through any of the parameters `chosenBy`, holds for all alike, as in the textbooks. No default
 * could: one that suits flows holds voltages so loosely that an AC run may never settle.
 */
export function weightsOf(
  { variables, parameters, power }: Link,
  ...chosenBy: string[]
): Float64Array {
  const chosen = chosenBy.some((name) => parameters[name] !== undefined);
  return Float64Array.from(variables, ({ kind, admittance }) =>
    kind === 'voltage'
      ? (parameters.sigma ?? (chosen ? 1 : power * Math.max(power, admittance)))
      : 1,
  );
}
