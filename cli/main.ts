/** The command's entry. Threads start first, on a core that is idle while the rest loads. */
const args = process.argv.slice(2);
if (args[0] === 'solve') (await import('./prestart.js')).prestartByArguments(args.slice(1));
await (await import('./program.js')).runProgram(args);

export {};
