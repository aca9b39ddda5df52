/**
 * Coordinated runs: the coordinator carries the messages of steps that have one exchange between
 * neighbours each, so that no agent needs a line to another.
 */
import type { AreaGraph } from '../../../model/topology.js';
import { withPrefix } from '../../../support/snapshot.js';
import type { AgentStep, Conversation, Exchange, Fields, Shape } from '../../algorithm.js';

export interface StepWithExchange extends AgentStep {
  run(request: Fields): Conversation<Fields>;
}

/** Each of `steps` now answers with its messages, and the step `forward` brings the replies. */
export function relayedSteps(
  steps: Record<string, StepWithExchange>,
  neighbourCount: number,
): Record<string, AgentStep> {
  const peers = Array.from({ length: neighbourCount }, (_, peer) => peer);
  let open: { conversation: Conversation<Fields>; exchange: Exchange } | undefined;
  const opening = (step: StepWithExchange): AgentStep => ({
    expect: () => step.expect(),
    run(request) {
      const conversation = step.run(request);
      const exchange = conversation.next([]).value as Exchange;
      open = { conversation, exchange };
      return bundle(peers.map((peer) => exchange.send(peer)));
    },
  });
  const forward: AgentStep = {
    expect: () => bundle(peers.map((peer) => open?.exchange.expect(peer) ?? {})),
    run(request) {
      if (open === undefined) throw new Error('messages were forwarded before any were sent');
      const { conversation } = open;
      open = undefined;
      return conversation.next(peers.map((peer) => withPrefix(`${peer}`, request))).value as Fields;
    },
  };
  const opened = Object.entries(steps).map(([name, step]) => [name, opening(step)] as const);
  return { ...Object.fromEntries(opened), forward };
}

/** The coordinator's side of one such step. Each message has the shape `message`. */
export function* relay(
  request: Exchange,
  graph: AreaGraph,
  message: Shape,
): Conversation<Fields[]> {
  const sent = yield { ...request, expect: (area) => bundle(graph[area].map(() => message)) };
  const messagesTo = (area: number): Fields[] =>
    graph[area].map((sender) => withPrefix(`${graph[sender].indexOf(area)}`, sent[sender]));
  return yield { ...request, step: 'forward', send: (area) => bundle(messagesTo(area)) };
}

/** One message for several: field `x` of the one at position 2 becomes `2.x`. */
function bundle<T>(parts: readonly Readonly<Record<string, T>>[]): Record<string, T> {
  const renamed = parts.flatMap((part, peer) =>
    Object.entries(part).map(([name, field]) => [`${peer}.${name}`, field] as const),
  );
  return Object.fromEntries(renamed);
}
