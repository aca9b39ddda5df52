/** The fields of each RAW record, by revision. */

export const REVISIONS = [30, 31, 32, 33, 34, 35] as const;
export type Revision = (typeof REVISIONS)[number];

export interface Field {
  name: string;
  position: number;
  /** What an omitted field means. A text field has a text here. Absent if the context decides. */
  fallback?: number | string;
  /** tieline has no use for it, and carries it in `extra`. */
  carried: boolean;
}

export type Layout = ReadonlyMap<string, Field>;

/** `name` is a number, `name=1` has a default, `name:` and `name:A` are text, `+name` is carried. */
function layout(...parts: (string | false)[]): Layout {
  const specs = parts.filter(Boolean).join(' ').split(' ');
  return new Map(
    specs.map((spec, position) => {
      const [, plus, name, sign, value] = /^(\+?)([^=:]+)([=:]?)(.*)$/.exec(spec) as string[];
      const fallback = sign === '' ? undefined : sign === '=' ? Number(value) : value;
      return [name, { name, position, fallback, carried: plus === '+' }];
    }),
  );
}

const OWNERS = '+o1=1 +f1=1 +o2=0 +f2=1 +o3=0 +f3=1 +o4=0 +f4=1';

export const HEADER = layout('ic=0 sbase=100 rev=0 xfrrat=0 nxfrat=0 basfrq=0');

export type Layouts = ReturnType<typeof layoutsOf>;
export type RecordKind = keyof Layouts;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the keys define Layouts
export function layoutsOf(rev: Revision) {
  const moreRatings = rev >= 34 && Array.from({ length: 9 }, (_, k) => `+rate${k + 4}=0`).join(' ');
  const ratings = ['rate1=0 rate2=0 rate3=0', moreRatings] as const;
  return {
    bus: layout(
      'i name: baskv=0 ide=1',
      rev === 30
        ? 'gl=0 bl=0 area=1 zone=1 vm=1 va=0 +owner=1'
        : 'area=1 zone=1 +owner=1 vm=1 va=0',
      rev > 30 && 'nvhi=1.1 nvlo=0.9 +evhi=1.1 +evlo=0.9',
    ),
    load: layout(
      'i id:1 status=1 area=1 zone=1 pl=0 ql=0 ip=0 iq=0 yp=0 yq=0 owner=1',
      rev >= 34 && 'scale=1 intrpt=0 dgenp=0 dgenq=0 dgenf=0',
    ),
    'fixed shunt': layout('i id:1 status=1 gl=0 bl=0'),
    generator: layout(
      'i id:1 pg=0 qg=0 qt=9999 qb=-9999 vs=1 +ireg=0',
      rev === 35 && '+nreg=0',
      'mbase +zr=0 +zx=1 +rt=0 +xt=0 +gtap=1 stat=1 +rmpct=100 pt=9999 pb=-9999',
      rev === 35 && '+baslod=0',
      OWNERS,
      '+wmod=0 +wpf=1',
    ),
    branch: layout(
      'i j ckt:1 r=0 x b=0',
      rev >= 34 && 'name:',
      ...ratings,
      'gi=0 bi=0 gj=0 bj=0 stat=1',
      rev > 30 && '+met=1',
      '+len=0',
      OWNERS,
    ),
    'switching device': layout(
      'i j ckt:1 x=0.0001',
      ...ratings,
      'stat=1 +nstat=1 +met=1 +stype=1 name:',
    ),
    transformer: layout(
      'i j k=0 ckt:1 cw=1 cz=1 cm=1 mag1=0 mag2=0 +nmetr=2 name: stat=1',
      OWNERS,
      '+vecgrp:',
    ),
    impedances: layout(
      'r1-2=0 x1-2 sbase1-2=0 r2-3=0 x2-3 sbase2-3=0 r3-1=0 x3-1 sbase3-1=0 vmstar=1 anstar=0',
    ),
    winding: layout(
      'windv nomv=0 ang=0',
      ...ratings,
      '+cod=0 +cont=0',
      rev === 35 && '+node=0',
      '+rma=1.1 +rmi=0.9 +vma=1.1 +vmi=0.9 +ntp=33 +tab=0 +cr=0 +cx=0',
      rev >= 32 && '+cnxa=0',
    ),
    area: layout('i isw=0 pdes=0 ptol=10 name:'),
    'two-terminal DC line': layout('name: mdc=0 rdc=0 setvl vschd'),
    'line converter': layout('ibus nb=1 anmx=0 anmn=0'),
    'VSC DC line': layout('name: mdc=1 rdc=0'),
    'VSC converter': layout(
      'ibus type=1 mode=1 dcset=0 acset=1 aloss=0 bloss=0 minloss=0 smax=0 imax=0 pwf=1',
      'maxq=9999 minq=-9999',
    ),
    'multi-terminal DC line': layout('name: nconv ndcbs ndcln'),
    zone: layout('i name:'),
    owner: layout('i name:'),
    'switched shunt': layout(
      'i',
      rev === 35 && 'id:1',
      'modsw=1',
      rev >= 32 && 'adjm=0 stat=1',
      'vswhi=1 vswlo=1 swreg=0',
      rev === 35 && 'nreg=0',
      'rmpct=100 rmidnt: binit=0',
    ),
    'induction machine': layout('i id:1'),
    substation: layout('i name:'),
    /** A record of which only the first field matters, to name it. */
    other: layout('name:'),
  };
}

/** The sections after the header, in order. */
export function sectionsOf(rev: Revision): Section[] {
  return SECTIONS.filter(([, from = 30, to = 35]) => from <= rev && rev <= to).map(([s]) => s);
}

export type Section = (typeof SECTIONS)[number][0];

/** Each with the first and last revision that has it there. */
const SECTIONS = [
  ['bus'],
  ['load'],
  ['fixed shunt', 31],
  ['generator'],
  ['branch'],
  ['switching device', 34],
  ['transformer'],
  ['area'],
  ['two-terminal DC line'],
  ['VSC DC line'],
  ['switched shunt', 30, 30],
  ['impedance correction'],
  ['multi-terminal DC line'],
  ['multi-section line'],
  ['zone'],
  ['inter-area transfer'],
  ['owner'],
  ['FACTS device'],
  ['switched shunt', 31],
  ['GNE device', 32],
  ['induction machine', 33],
  ['substation', 34],
] as const;

/** The sections that become tables in `extensions`, under these keys. */
export const NAME_TABLES = [
  ['area', 'raw_areas'],
  ['zone', 'raw_zones'],
  ['owner', 'raw_owners'],
] as const;
