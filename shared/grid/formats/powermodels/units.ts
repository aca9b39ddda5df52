/** Keys that tieline only carries, but that PowerModels holds per unit. */
export const CARRIED_POWERS = new Set(
  'ramp_agc ramp_10 ramp_30 ramp_q c_rating_a c_rating_b c_rating_c pf qf pt qt'.split(' '),
);

/** In MW and MVAr even in a per-unit file, as PowerModels leaves them. */
export const CAPABILITY_KEYS = ['pc1', 'pc2', 'qc1min', 'qc1max', 'qc2min', 'qc2max'];

/** Top-level keys that describe the file rather than the grid. */
export const HEADER_KEYS = 'name baseMVA per_unit source_type source_version multinetwork'.split(
  ' ',
);
export const TABLE_KEYS = ['bus', 'load', 'shunt', 'gen', 'branch', 'dcline'];
