/** The textbook methods, each an update rule on the one runner. */
import { algorithmOf } from './method.js';
import { adaptiveAdmm } from './admm-adaptive.js';
import { classicAdmm } from './admm-classic.js';
import { app } from './app.js';
import { atc } from './atc.js';

export const TEXTBOOK = {
  classic: algorithmOf(classicAdmm),
  adaptive: algorithmOf(adaptiveAdmm),
  asynchronous: algorithmOf({ ...classicAdmm, name: 'admm-async' }, { asynchronous: true }),
  atc: algorithmOf(atc),
  app: algorithmOf(app, { neighboursOnly: true }),
};
