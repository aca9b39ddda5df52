import { SchurSystem, UNCOUPLED } from '../../numerics/solver/interior-point/schur-system.js';
import { InteriorPoint, type SolverProgress } from '../../numerics/solver/interior-point/method.js';
import type { Asking } from '../../numerics/solver/interior-point/steps.js';
import type {
  Conversation,
  CoordinatorContext,
  CoordinatorHalf,
  IterationReport,
} from '../algorithm.js';
import { joinLayouts } from './layout.js';
import { type Forms, formsOf, LAYOUT } from './wire.js';

/** Runs the interior-point method with one block per area. */
export function createIpmCoordinator({ topology, settings }: CoordinatorContext): CoordinatorHalf {
  let system = new SchurSystem(UNCOUPLED);
  let method = new InteriorPoint(system, settings.tolerance);
  let forms: Forms[] = [];

  function* relay<T>(asking: Asking<T>): Conversation<T> {
    let next = asking.next();
    while (!next.done) {
      const { step, request } = next.value;
      const requests = system.deal(request);
      const answers = yield {
        step,
        send: (area) => forms[area][step].request.write(requests[area]),
        expect: (area) => forms[area][step].reply.shape,
      };
      const replies = answers.map((fields, area) => forms[area][step].reply.read(fields));
      next = asking.next(system.combine(step, replies));
    }
    return next.value;
  }

  return {
    *setUp() {
      const layouts = yield {
        step: LAYOUT,
        send: () => ({}),
        expect: () => ({ buses: 'any', roles: 'any' }),
      };
      system = new SchurSystem(joinLayouts(topology, layouts));
      method = new InteriorPoint(system, settings.tolerance);
      forms = system.layout.positions.map(({ length }) => formsOf(length));
      yield* relay(method.start());
    },
    *iterate() {
      return report(yield* relay(method.iterate()));
    },
    snapshot: () => method.snapshot(),
    restore: (snapshot) => method.load(snapshot),
  };
}

function report(progress: SolverProgress): IterationReport {
  const { verdict } = progress;
  return {
    // Areas hold the same boundary voltages throughout; what they still differ on is the power.
    mismatch: progress.sharedImbalance,
    dualResidual: progress.dualError,
    objective: progress.objective,
    details: {
      primal_residual: progress.primalError,
      barrier: progress.barrier,
      step_length: progress.stepLength,
      hessian_shift: progress.shift,
      restoring: Number(progress.restoring),
    },
    outcome:
      verdict === undefined || verdict.status === 'numerical_failure'
        ? verdict
        : { status: verdict.status === 'solved' ? 'converged' : 'infeasible' },
  };
}
