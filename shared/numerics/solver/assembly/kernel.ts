// The inner loops of the interior-point method. As WebAssembly they run about three times as fast
// as on typed arrays, and need no warm-up.
export { condenseMatrix } from './condense-matrix';
export { expandSolution, reduceRhs, spreadSolution, systemError } from './condense-vectors';
export { evaluateHessian, evaluateObjective, evaluatePhasors, evaluateRows } from './functions';
export { combine, completeDirection, formNewtonMatrix, formNewtonRhs } from './newton';
export { evaluateResiduals, measurePoint, takeStep, updateDistances } from './point';
export { scaleRows, stiffenLaggingRows } from './row-scaling';
export { addUp, gather, gatherUnknowns, measureShared } from './shared-unknowns';
export {
  applyDefinitions,
  centerPoint,
  formGuessSystem,
  placeVariables,
  steepestSlope,
} from './start';
