import type { Bus, DcLine } from '../../network/network.js';
import { RADIANS_PER_DEGREE } from '../../network/units.js';
import { tidy } from '../conventions.js';
import type { NetworkBuilder } from './builder.js';
import { applyNote, noteOf } from './notes.js';
import type { RawRecord } from './record.js';

/** The fields of a DC line that a VSC record cannot hold exactly. */
export const NOTED_DC_FIELDS = ['pf', 'pt', 'qf', 'qt', 'pmin', 'pmax'] as const;
const KILO = 1000;

/** A line-commutated link. It may carry up to its schedule, and its converters absorb MVAr. */
export function addTwoTerminalLine(builder: NetworkBuilder, records: RawRecord[]): void {
  const [line, rectifier, inverter] = records;
  const [from, to] = [rectifier, inverter].map((end) => builder.busOf(end, 'ibus'));
  const mode = line.code('mdc', [0, 1, 2]);
  const [setting, kv] = [line.number('setvl'), line.number('vschd')];
  // SETVL is in amperes (mode 2), or else in MW: at the rectifier or, if negative, the inverter.
  const scheduled = mode === 2 ? Math.abs(setting * kv) / KILO : Math.abs(setting);
  const loss = kv > 0 ? line.number('rdc') * (scheduled / kv) ** 2 : 0;
  const pf = mode === 2 || setting < 0 ? scheduled + loss : scheduled;
  if (mode !== 0 && loss > 0 && loss >= pf) line.fail('RDC would lose all the scheduled power');

  // cos φ = (cos α + cos(α + overlap)) / 2. Commutation is taken to end by 60° at the latest.
  const cosine = (end: RawRecord, angle: string): number =>
    Math.cos(Math.min(Math.abs(end.number(angle)), 60) * RADIANS_PER_DEGREE);
  const absorbed = (cosPhi: number): number => pf * Math.tan(Math.acos(cosPhi));
  const most = (end: RawRecord): number =>
    absorbed((Math.min(cosine(end, 'anmx'), cosine(end, 'anmn')) + 0.5) / 2);
  const dcLine: DcLine = {
    id: builder.network.dcLines.length + 1,
    from: from.id,
    to: to.id,
    inService: mode !== 0,
    pf,
    pt: pf - loss,
    qf: 0 - absorbed(cosine(rectifier, 'anmn')),
    qt: 0 - absorbed(cosine(inverter, 'anmn')),
    vf: from.vm,
    vt: to.vm,
    pmin: 0,
    pmax: pf,
    qminFrom: 0 - most(rectifier),
    qmaxFrom: 0,
    qminTo: 0 - most(inverter),
    qmaxTo: 0,
    loss0: 0,
    loss1: pf > 0 ? loss / pf : 0,
  };
  builder.network.dcLines.push(builder.describe(dcLine, line, {}));
}

/** A voltage-source link. It may carry up to the converters' rating either way. */
export function addVscLine(builder: NetworkBuilder, records: RawRecord[]): void {
  const [line, ...ends] = records;
  const [from, to] = ends.map((end) => builder.busOf(end, 'ibus'));
  const types = ends.map((end) => end.code('type', [0, 1, 2]));
  const total = (kw: (end: RawRecord) => number): number =>
    tidy((kw(ends[0]) + kw(ends[1])) / KILO);
  const loss0 = total((end) => Math.max(end.number('aloss'), end.number('minloss') || -Infinity));
  // As in PowerModels, BLOSS counts as kW per MW.
  const loss1 = total((end) => end.number('bloss'));
  const rating = Math.min(converterRating(ends[0], from), converterRating(ends[1], to));
  // The DCSET of a converter of type 2 is the MW that it feeds into its bus.
  let pf = 0;
  if (types[0] === 2) pf = 0 - ends[0].number('dcset');
  else if (types[1] === 2) pf = (ends[1].number('dcset') + loss0) / (1 - loss1);
  const setPoint = (end: RawRecord, bus: Bus): number =>
    end.code('mode', [1, 2]) === 1 ? end.number('acset') : bus.vm;

  const dcLine: DcLine = {
    id: builder.network.dcLines.length + 1,
    from: from.id,
    to: to.id,
    inService: line.inService('mdc') && !types.includes(0),
    pf,
    pt: pf - loss0 - loss1 * pf,
    qf: 0,
    qt: 0,
    vf: setPoint(ends[0], from),
    vt: setPoint(ends[1], to),
    pmin: -rating,
    pmax: rating,
    qminFrom: ends[0].number('minq'),
    qmaxFrom: ends[0].number('maxq'),
    qminTo: ends[1].number('minq'),
    qmaxTo: ends[1].number('maxq'),
    loss0,
    loss1,
  };
  const reactiveLimits = ['qminFrom', 'qmaxFrom', 'qminTo', 'qmaxTo'] as const;
  applyNote(dcLine, noteOf(line), [...NOTED_DC_FIELDS, ...reactiveLimits]);
  builder.network.dcLines.push(builder.describe(dcLine, line, {}));
}

/** MVA, from SMAX and from IMAX at the bus's base voltage. A 0 is no limit. */
function converterRating(converter: RawRecord, bus: Bus): number {
  const byCurrent = (Math.sqrt(3) * bus.baseKv * converter.number('imax')) / KILO;
  return Math.min(converter.number('smax') || Infinity, byCurrent || Infinity);
}
