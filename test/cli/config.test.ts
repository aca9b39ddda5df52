import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Option } from 'commander';
import { describe, expect, it } from 'vitest';
import { addConfigOption, ConfigurableCommand } from '../../dist/cli/config.js';
import { integer, listOf, positiveNumber, printable } from '../../dist/cli/output.js';
import { addCaseOptions } from '../../dist/cli/case-input.js';
import { scratchFolder, startTieline, tieline } from '../support/cli.js';
import { examplePath } from '../support/grids.js';

function configFile(text) {
  const file = join(scratchFolder(), 'options.yaml');
  writeFileSync(file, text);
  return file;
}

const collect = (text, earlier) => ({ ...earlier, [text.split('=')[0]]: text.split('=')[1] });

/** The options that a command with one flag of each kind ends up with. */
function optionsFrom(text, ...flags) {
  const program = new ConfigurableCommand().exitOverride().configureOutput({ writeErr() {} });
  const command = program
    .command('solve')
    .requiredOption('--out <dir>')
    .option('--max-iterations <n>', '', integer, 5)
    .option('--tol <x>', '', positiveNumber)
    .option('--buses <ids>', '', listOf(integer))
    .option('--param <pair>', '', collect)
    .option('--json')
    .option('--no-adaptive')
    .addOption(new Option('--model <name>').choices(['ac', 'dc']));
  addCaseOptions(command);
  addConfigOption(program);
  program.parse(['solve', '--config', configFile(text), ...flags], { from: 'user' });
  return command.opts();
}

describe('--config', () => {
  it('gives every kind of option, a required one too', () => {
    const text =
      'out: 007\ntol: 1e-3\nbuses: [4, 5]\njson: true\nadaptive: false\nmodel: dc\nscale-load: {1: 1.1}\nparam: {a: 1, b: 2}';
    expect(optionsFrom(text)).toMatchObject({
      ...{ out: '007', tol: 1e-3, buses: [4, 5], json: true, adaptive: false, model: 'dc' },
      ...{ scaleLoad: [[1, 1.1]], param: { a: '1', b: '2' }, maxIterations: 5 },
    });
  });

  it('reads JSON', () => {
    const options = optionsFrom('{\n\t"out": "x",\n\t"max-iterations": 9, "json": false\n}');
    expect(options).toMatchObject({ out: 'x', maxIterations: 9, json: undefined });
  });

  it('lets flags win, over options that exclude them too', () => {
    const text = 'out: x\ntol: 1\nscale-load: 2\nparam: {a: 1, b: 2}';
    const options = optionsFrom(text, '--tol', '3', '--total-load', '50', '--param', 'b=7');
    expect(options).toMatchObject({ tol: 3, totalLoad: 50, param: { a: '1', b: '7' } });
    expect(options.scaleLoad).toBeUndefined();
  });

  it("puts the command's own section over the top level, and skips the others", () => {
    const text = 'solve: {tol: 2}\nout: x\ntol: 1\npowerflow: {q-limits: true, tol: 3}';
    expect(optionsFrom(text)).toMatchObject({ out: 'x', tol: 2 });
  });

  it.each([
    [
      'out: x\nmax_iteration: 3',
      /yaml:2: "max_iteration" is not an option of solve; did you mean "max-iterations"/,
    ],
    ['tolerance: 3', /did you mean "tol"/],
    ['__proto__: 3', /is not an option/],
    ['tol: -1', /yaml:1: "tol" cannot be -1. Expected a number above 0/],
    ['model: sdp', /Allowed choices are ac, dc/],
    ['json: 1', /must be true or false/],
    ['out:', /needs a value/],
    ['out: a\nout: b', /yaml:2: not valid YAML or JSON/],
    ['- out', /expected options as/],
    ['out: x\nscale-load: 2\ntotal-load: 3', /cannot be used with/],
  ])('refuses %j', (text, message) => expect(() => optionsFrom(text)).toThrow(message));

  it('reaches a real command, and fails it with exit code 2', async () => {
    const run = (text) =>
      tieline('powerflow', examplePath('three-areas.m'), '--config', configFile(text));
    expect((await run('method: dc\njson: true')).json()).toMatchObject({ loss_mw: 0 });
    expect(await run('metod: dc')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"method"'),
    });
  });
});

describe('the entry point', () => {
  it('exits with 0 for help and 2 for bad usage', async () => {
    expect(await tieline('--help')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('powerflow'),
    });
    expect((await tieline('powerflow')).code).toBe(2);
    expect((await tieline('nonesuch')).code).toBe(2);
  });

  it('reports bad input in one line, with control characters made visible', async () => {
    const { code, stderr } = await tieline('check', 'missing\u001b[2J.m');
    expect(code).toBe(2);
    expect(stderr).toMatch(/^error: .*missing\\u001b\[2J.*\n$/);
  });

  it('keeps JSON equal when it escapes it', () => {
    const text = 'a\u009b\u202e\u007f\n';
    const escaped = printable(JSON.stringify(text));
    expect(escaped).toMatch(/^[ -~]+$/);
    expect(JSON.parse(escaped)).toBe(text);
  });

  it('ends quietly when its reader has left', async () => {
    const { child, done } = startTieline(['powerflow', examplePath('three-areas.m'), '--tables']);
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  });
});
