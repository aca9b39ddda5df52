import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { Outbox, unpack } from '../../dist/shared/transport/outbox.js';

function connect() {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const nextParcel = () => {
    const batch = receiveMessageOnPort(port2)?.message;
    return batch && unpack(batch).map(({ from, to, message }) => ({ from, to, message }));
  };
  return { outbox: new Outbox(port1), nextParcel };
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
  const { outbox, nextParcel } = connect();
  const lengths = [[0, 1, 2047], [2048, 2047, 2047, 2047], [], [5000, 3]];
  for (const [to, ofFields] of lengths.entries()) {
    const delivery = step(to, ofFields);
    outbox.add(delivery);
    for (const values of Object.values(delivery.message.fields)) values.fill(NaN);
  }
  expect(nextParcel()).toBeUndefined();
  await Promise.resolve();
  expect(nextParcel()).toEqual(lengths.map((ofFields, to) => step(to, ofFields)));
  expect(nextParcel()).toBeUndefined();
});

test('lent arrays of each sender arrive whole, round after round in the same memory', async () => {
  const { outbox, nextParcel } = connect();
  const answer = (from, round, lengths) => {
    const { fields } = step(10 * round + from, lengths).message;
    return { from, to: null, message: { kind: 'answer', lent: true, round, fields } };
  };
  const exchange = async (round, lengths) => {
    for (const from of [1, 2]) outbox.add(answer(from, round, lengths));
    await Promise.resolve();
    const batch = nextParcel();
    expect(batch).toEqual([1, 2].map((from) => answer(from, round, lengths)));
    return batch;
  };
  const first = await exchange(1, [3000, 3000, 2]);
  const second = await exchange(2, [3000, 3000, 2]);
  expect(first[0].message.fields.f0).toEqual(second[0].message.fields.f0);
  await exchange(3, [2500, 4000, 2]);
});

test('a message with no fields leaves at once, after those before it', () => {
  const { outbox, nextParcel } = connect();
  const done = { from: 1, to: null, message: { kind: 'done', round: 2 } };
  outbox.add(step(1, [2]));
  outbox.add(done);
  expect(nextParcel()).toEqual([step(1, [2]), done]);
});
