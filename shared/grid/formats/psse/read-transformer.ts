/**
 * PSS/E's transformer is an impedance between ideal ratios: t1 at bus I and t2 at bus J. Ours has
 * one ratio, t1/t2, at its from end, so its impedance is that of the file times t2².
 */
import { labelOf } from '../../network/components.js';
import type { Branch, Bus } from '../../network/network.js';
import { tidy } from '../conventions.js';
import type { Extra, NetworkBuilder } from './builder.js';
import type { RawRecord } from './record.js';

/** A star point is no real bus, so its voltage limits are wide enough never to bind. */
const STAR_VOLTAGE = { vmin: 0.5, vmax: 1.5 };
/** The STAT that takes only winding 1, 2 or 3 out of service. */
const ONLY_WINDING_OUT = [4, 2, 3];
const MEGA = 1e6;

interface Impedance {
  r: number;
  x: number;
}

export function addTransformer(builder: NetworkBuilder, records: RawRecord[]): Branch[] {
  const transformer = new Transformer(builder, records);
  return records.length === 4 ? [transformer.addTwoWinding()] : transformer.addThreeWinding();
}

class Transformer {
  private readonly head: RawRecord;
  private readonly impedances: RawRecord;
  private readonly windings: RawRecord[];
  private readonly buses: Bus[];
  private readonly status: number;
  private readonly codes: Record<'cw' | 'cz' | 'cm', number>;

  constructor(
    private readonly builder: NetworkBuilder,
    records: RawRecord[],
  ) {
    [this.head, this.impedances, ...this.windings] = records;
    this.buses = this.windings.map((_, w) => builder.busOf(this.head, 'ijk'[w]));
    this.status = this.head.code('stat', [0, 1, 2, 3, 4]);
    this.codes = { cw: this.code('cw', 3), cz: this.code('cz', 3), cm: this.code('cm', 2) };
  }

  addTwoWinding(): Branch {
    const t2 = this.ratio(1);
    const { r, x } = this.impedance('1-2');
    const inService = this.status === 1 || this.status === 3;
    return this.addWinding(0, this.buses[1], { r: r * t2 ** 2, x: x * t2 ** 2 }, inService, t2);
  }

  /** Three branches to a new bus, the star point. */
  addThreeWinding(): Branch[] {
    const { builder, buses, status } = this;
    const star: Bus = {
      id: builder.unusedBusNumber,
      type: status === 0 ? 'isolated' : 'pq',
      pd: 0,
      qd: 0,
      gs: 0,
      bs: 0,
      area: buses[0].area,
      vm: this.impedances.number('vmstar'),
      va: this.impedances.number('anstar'),
      baseKv: buses[0].baseKv,
      zone: buses[0].zone,
      ...STAR_VOLTAGE,
    };
    const windingBuses = buses.map((bus) => bus.id).join('-');
    builder.addBus(builder.describe(star, this.head, { star_point_of: windingBuses }));

    const pairs = ['1-2', '2-3', '3-1'].map((pair) => this.impedance(pair));
    return buses.map((_, w) => {
      // z1 = (z12 + z31 − z23) / 2, and so on round the windings.
      const leg = (part: keyof Impedance): number => {
        const touching = pairs[w][part] + pairs[(w + 2) % 3][part];
        const value = (touching - pairs[(w + 1) % 3][part]) / 2;
        return Math.abs(value) < 1e-12 * Math.abs(touching) ? 0 : value;
      };
      const inService = status !== 0 && status !== ONLY_WINDING_OUT[w];
      return this.addWinding(w, star, { r: leg('r'), x: leg('x') }, inService, 1);
    });
  }

  private addWinding(w: number, to: Bus, z: Impedance, inService: boolean, t2: number): Branch {
    const winding = this.windings[w];
    const extra: Extra = { ...this.head.carried(), ...winding.carried() };
    // Unless the winding controls its angle, these limits are ratios in the units of WINDV.
    if (Math.abs(Number(extra.cod ?? 0)) <= 2) {
      for (const limit of ['rma', 'rmi']) {
        const value = extra[limit];
        if (typeof value === 'number') extra[limit] = tidy((value * this.ratioUnit(w)) / t2);
      }
    }
    const part = {
      from: this.buses[w].id,
      to: to.id,
      inService,
      ...z,
      ...(w === 0 && this.magnetizing()),
      tap: this.ratio(w) / t2,
      shift: winding.number('ang'),
    };
    const branch = this.builder.addBranch(part, this.head, winding, extra);
    if (extra.tab !== undefined) {
      const problem = 'not modelled, so left out: impedance correction tables';
      this.builder.warnings.add(problem, labelOf(branch));
    }
    return branch;
  }

  /** Some programs write 0 for the default. */
  private code(name: string, highest: number): number {
    if (this.head.number(name) !== 0) return this.head.code(name, [1, 2, 3].slice(0, highest));
    const subject = `transformer ${this.buses.map((bus) => bus.id).join('-')}`;
    this.builder.warnings.add('a CW, CZ or CM of 0 is read as 1', subject);
    return 1;
  }

  private baseKv(w: number): number {
    const { id, baseKv } = this.buses[w];
    if (baseKv > 0) return baseKv;
    return this.windings[w].fail(`it gives a voltage in kV, but bus ${id} has no base voltage`);
  }

  /** The winding's nominal voltage per unit of its bus's base. A NOMV of 0 is that base. */
  private nominal(w: number): number {
    const kv = this.windings[w].number('nomv');
    return kv === 0 ? 1 : kv / this.baseKv(w);
  }

  /** WINDV is per unit of the bus's base (CW 1), in kV (2) or per unit of NOMV (3). */
  private ratioUnit(w: number): number {
    const { cw } = this.codes;
    return cw === 1 ? 1 : cw === 2 ? 1 / this.baseKv(w) : this.nominal(w);
  }

  private ratio(w: number): number {
    const inKv = this.codes.cw === 2;
    const windv = this.windings[w].number('windv', inKv ? this.baseKv(w) : 1);
    if (windv <= 0) this.windings[w].fail(`WINDV must be positive, not ${windv}`);
    return inKv ? windv / this.baseKv(w) : windv * this.ratioUnit(w);
  }

  private windingMva(pair: string): number {
    const mva = this.impedances.number(`sbase${pair}`) || this.builder.network.baseMva;
    return mva > 0 ? mva : this.impedances.fail(`SBASE${pair} must be positive, not ${mva}`);
  }

  /** R and X are on the system base (CZ 1) or the winding's (2), or load loss in W and |Z| (3). */
  private impedance(pair: string): Impedance {
    let [r, x] = [this.impedances.number(`r${pair}`), this.impedances.number(`x${pair}`)];
    if (this.codes.cz === 1) return { r, x };
    const mva = this.windingMva(pair);
    if (this.codes.cz === 3) {
      r /= MEGA * mva;
      if (Math.abs(x) < r) this.impedances.fail(`the load loss is too large for |Z${pair}| = ${x}`);
      x = Math.sign(x) * Math.sqrt(x ** 2 - r ** 2);
    }
    const toSystem = this.builder.network.baseMva / mva;
    return { r: r * toSystem, x: x * toSystem };
  }

  /** G and B on the system base (CM 1), or no-load loss in W and exciting current at NOMV1 (2). */
  private magnetizing(): { gFrom: number; bFrom: number } {
    const [mag1, mag2] = [this.head.number('mag1'), this.head.number('mag2')];
    if (this.codes.cm === 1 || (mag1 === 0 && mag2 === 0)) return { gFrom: mag1, bFrom: mag2 };
    const toSystem = 1 / (this.builder.network.baseMva * this.nominal(0) ** 2);
    const g = (mag1 / MEGA) * toSystem;
    const y = mag2 * this.windingMva('1-2') * toSystem;
    return { gFrom: g, bFrom: 0 - Math.sqrt(Math.max(0, y ** 2 - g ** 2)) };
  }
}
