import type { ModelName } from '../../grid/network/solution.js';
import { ac } from './ac.js';
import { acr } from './acr.js';
import { dc, dcmp } from './dc.js';
import type { Formulation } from './formulation.js';
import { nfa } from './nfa.js';
import { qc } from './qc.js';
import { soc } from './soc.js';

export const FORMULATIONS: Readonly<Record<ModelName, Formulation>> = {
  ac,
  acr,
  dc,
  dcmp,
  nfa,
  soc,
  qc,
};
