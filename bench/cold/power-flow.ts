/** Run as a process of its own: times four power flows of a solved case, the first one cold. */
import { readCase } from '../../shared/grid/formats/case-file.js';
import { powerFlow, type PowerFlowOptions } from '../../studies/power-flow/power-flow.js';
import { secondsOf } from '../measure.js';
import { median } from '../table.js';

const solved = await readCase(process.argv[2]);
const options = JSON.parse(process.argv[3]) as PowerFlowOptions;
const blank = { ...solved, buses: solved.buses.map((bus) => ({ ...bus, vm: 1, va: 0 })) };
const [first, ...later] = [1, 2, 3, 4].map(() => secondsOf(() => powerFlow(blank, options)));

const result = powerFlow(blank, options);
const stored = new Map(solved.buses.map(({ id, vm }) => [id, vm]));
const found = result.status === 'converged' ? result.solution.buses : [];
const errors = found.map(({ id, vm }) => Math.abs(Number(vm) - Number(stored.get(id))));
const error = errors.length > 0 ? errors.reduce((a, b) => Math.max(a, b)) : '–';
console.log(JSON.stringify([first, median(later), result.status, result.iterations, error]));
