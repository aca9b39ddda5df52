// Runs the bundled command with these arguments, and adds the bytecode of all that it called.
const { run, saveBytecode } = require('../dist/bin/run-bundle.cjs');

process.on('exit', saveBytecode);
run('command');
