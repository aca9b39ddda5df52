/**
 * What has been added since version 1 of the protocol. Each party lists its features on joining,
 * and a run uses those that all have. The names are on the wire and in checkpoints.
 */
export const FEATURES = {
  'angle-reference': 'one agreed angle reference for each island',
  'working-base': 'penalties that do not depend on the MVA base',
  'admm-safeguard': "admm's safeguard, longer memory and reconciled warm starts",
  'joined-violation': "the stopping rule's exact measure of the joined solution's violation",
} as const;

export type Feature = keyof typeof FEATURES;
export type Features = ReadonlySet<Feature>;

export const ALL_FEATURES: Features = new Set(Object.keys(FEATURES) as Feature[]);
