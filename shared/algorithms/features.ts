/**
 * What has been added since version 1 of the protocol. Each party lists its features on joining,
 * and a run uses those that all have. The names are on the wire and in checkpoints.
 */
export const FEATURES = {
  'angle-reference': 'one agreed angle reference for each island',
  'working-base': 'penalties that do not depend on the MVA base',
  safeguards: "admm's safeguard and longer memory, and the checks on a warm start",
  'coupling-check': 'a comparison of what each two neighbours share',
} as const;

export type Feature = keyof typeof FEATURES;
export type Features = ReadonlySet<Feature>;

export const ALL_FEATURES: Features = new Set(Object.keys(FEATURES) as Feature[]);

/** A newer party may list others, which are ignored. */
export function knownFeatures(names: readonly string[]): Features {
  return new Set([...ALL_FEATURES].filter((feature) => names.includes(feature)));
}

/** Those that matter to a run of this algorithm, and are not in use. */
export function leftOut(algorithm: { features?: readonly Feature[] }, used: Features): Feature[] {
  const relevant = new Set<Feature>(['angle-reference', ...(algorithm.features ?? [])]);
  return [...relevant].filter((feature) => !used.has(feature));
}

/** The warning for a feature that `parties`, such as `areas 2, 3`, do not have. */
export function tooOld(feature: Feature, parties: string): string {
  const warning = `running without ${FEATURES[feature]}: tieline is too old at ${parties}`;
  if (feature !== 'angle-reference') return warning;
  return `${warning}. The reference buses cannot all be checked, and two in one island give a wrong result`;
}
