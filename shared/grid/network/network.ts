/**
 * The grid model, in the units that engineers write: MW, MVAr, MVA, degrees and $/h, with
 * voltages and impedances per unit. An absent limit is ±Infinity, whatever the file used for it.
 * Components keep their input order, and no function changes a network that it is given.
 */
export interface Network {
  name: string;
  baseMva: number;
  buses: Bus[];
  generators: Generator[];
  branches: Branch[];
  dcLines: DcLine[];
  /** Tables and values of the source file that tieline does not use, kept for writing. */
  extensions?: Record<string, Extension>;
}

export type Extension = number | string | { columns?: string[]; rows: (number | string)[][] };

interface Component {
  /** Unique in its table: a bus's number; for the others, the row in the file, from 1. */
  id: number;
  name?: string;
  /** Columns of the source file that tieline does not use, kept for writing. */
  extra?: Record<string, number | string>;
}

/** An `isolated` bus is out of service, and so is all that is attached to it. */
export type BusType = 'pq' | 'pv' | 'reference' | 'isolated';

export interface Bus extends Component {
  type: BusType;
  /** Demand. */
  pd: number;
  qd: number;
  /** Shunt at 1 p.u. voltage: MW consumed and MVAr injected. */
  gs: number;
  bs: number;
  area: number;
  zone: number;
  vm: number;
  va: number;
  /** 0 when unknown. */
  baseKv: number;
  vmin: number;
  vmax: number;
}

/** $/h as a function of MW or MVAr. */
export type Cost = (
  | {
      kind: 'polynomial';
      /** Lowest order first: `coefficients[k]` multiplies the power to the k. */
      coefficients: number[];
    }
  | {
      kind: 'piecewise';
      /** At least two, by rising power, convex. The end segments extend past their points. */
      points: { power: number; cost: number }[];
    }
) & { startup?: number; shutdown?: number };

/** Two points on the upper and lower reactive limits, which run straight through them. */
export interface CapabilityCurve {
  pc1: number;
  pc2: number;
  qc1min: number;
  qc1max: number;
  qc2min: number;
  qc2max: number;
}

/** One with `pmin < pmax = 0` is a dispatchable load, which keeps a constant power factor. */
export interface Generator extends Component {
  bus: number;
  inService: boolean;
  pg: number;
  qg: number;
  pmin: number;
  pmax: number;
  qmin: number;
  qmax: number;
  /** Voltage set-point. */
  vg: number;
  mbase: number;
  cost?: Cost;
  reactiveCost?: Cost;
  capability?: CapabilityCurve;
}

/** A π line behind an ideal transformer at its from end. */
export interface Branch extends Component {
  from: number;
  to: number;
  inService: boolean;
  r: number;
  x: number;
  /** Shunt admittance at each end of the π. MATPOWER's charging `b` is half at each. */
  gFrom: number;
  bFrom: number;
  gTo: number;
  bTo: number;
  /** The OPF holds `rateA`. */
  rateA: number;
  rateB: number;
  rateC: number;
  /** Off-nominal ratio; 1 for a line. */
  tap: number;
  shift: number;
  transformer: boolean;
  /** Limits on `va[from] − va[to]`. */
  angmin: number;
  angmax: number;
}

/**
 * In MATPOWER's signs: `pf` leaves the from bus, `pt = pf − loss0 − loss1·pf` reaches the to bus,
 * and `qf` and `qt` are injected into their buses.
 */
export interface DcLine extends Component {
  from: number;
  to: number;
  inService: boolean;
  pf: number;
  pt: number;
  qf: number;
  qt: number;
  /** Voltage set-points. */
  vf: number;
  vt: number;
  /** Limits on `pf`. */
  pmin: number;
  pmax: number;
  qminFrom: number;
  qmaxFrom: number;
  qminTo: number;
  qmaxTo: number;
  loss0: number;
  loss1: number;
  /** Of `pf`. */
  cost?: Cost;
}
