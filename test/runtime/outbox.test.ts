import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { Outbox, unpack } from '../../dist/shared/transport/outbox.js';

function connect() {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const nextBatch = () => {
    const batch = receiveMessageOnPort(port2)?.message;
    return batch && unpack(batch).map(({ from, to, message }) => ({ from, to, message }));
  };
  return { outbox: new Outbox(port1), nextBatch };
}

const step = (to, lengths) => {
  const arrays = lengths.map((length, k) => [
    `f${k}`,
    Float64Array.from({ length }, (_, i) => to + k + i / 8),
  ]);
  const fields = Object.fromEntries(arrays);
  return { from: null, to, message: { kind: 'step', step: 's', round: 1, fields } };
};

test('fields of any size arrive in one batch, as they were when sent', async () => {
  const { outbox, nextBatch } = connect();
  const lengths = [[0, 1, 2047], [2048, 2047, 2047, 2047], [], [5000, 3]];
  for (const [to, ofFields] of lengths.entries()) {
    const delivery = step(to, ofFields);
    outbox.add(delivery);
    for (const values of Object.values(delivery.message.fields)) values.fill(NaN);
  }
  expect(nextBatch()).toBeUndefined();
  await Promise.resolve();
  expect(nextBatch()).toEqual(lengths.map((ofFields, to) => step(to, ofFields)));
  expect(nextBatch()).toBeUndefined();
});

test('a message with no fields leaves at once, after those before it', () => {
  const { outbox, nextBatch } = connect();
  const done = { from: 1, to: null, message: { kind: 'done', round: 2 } };
  outbox.add(step(1, [2]));
  outbox.add(done);
  expect(nextBatch()).toEqual([step(1, [2]), done]);
});
