/** Run as a process of its own: reads one case, cold, and prints the seconds and the megabytes. */
import { readCase } from '../../shared/grid/formats/case-file.js';

const baseline = process.memoryUsage.rss();
const start = performance.now();
await readCase(process.argv[2]);
const seconds = (performance.now() - start) / 1000;
const megabytes = (process.resourceUsage().maxRSS * 1024 - baseline) / 1e6;
console.log(JSON.stringify([seconds, megabytes]));
