import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { inProject } from "../api/testing/session.ts";
import { Heap, reserveMemory } from "./heap.ts";

const newHeap = (limit?: number) =>
  new Heap(new WebAssembly.Memory({ initial: 1, maximum: 65_536, shared: true }), limit);

const FIRST_ADDRESS = newHeap().allocate(1);

test("what two workers allocate never overlaps, and freeing it all leaves no hole", () => {
  const step = fc.record({ bytes: fc.integer({ min: 0, max: 200_000 }), frees: fc.option(fc.nat()) });
  const property = fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
    const heap = newHeap();
    const heaps = [heap, new Heap(heap.memory)];
    const live: { address: number; bytes: number }[] = [];
    for (const { bytes, frees } of steps) {
      const address = heaps[bytes % 2].allocate(bytes);
      heap.bytes(address, bytes).fill(255);
      expect(
        live.filter((other) => address < other.address + other.bytes && other.address < address + bytes),
      ).toEqual([]);
      expect(address + bytes).toBeLessThanOrEqual(heap.memory.buffer.byteLength);
      live.push({ address, bytes });
      if (frees !== null) heaps[frees % 2].free(live.splice(frees % live.length, 1)[0].address);
    }
    for (const { address } of live) heap.free(address);
    expect(heap.allocate(20_000_000)).toBe(FIRST_ADDRESS);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("past the limit it says so, and stays usable", () => {
  const heap = newHeap(2 ** 20);
  expect(() => heap.allocate(2 ** 20)).toThrow(/not enough memory.*1 MB.*sample/);
  expect(heap.allocate(1000)).toBe(FIRST_ADDRESS);
});

test("where 4 GiB cannot be reserved, the kernels run in less, and the heap knows its true size", () => {
  const { Memory } = WebAssembly;
  let mostPages = 5000;
  const refusing = vi.spyOn(WebAssembly, "Memory").mockImplementation(function (wanted) {
    if (wanted.maximum! > mostPages) throw new RangeError("Out of memory");
    return new Memory(wanted);
  });
  onTestFinished(() => refusing.mockRestore());
  const { memory, limitBytes } = reserveMemory();
  const kernels = new WebAssembly.Module(readFileSync(inProject("lib/kernels.wasm")));
  expect(new WebAssembly.Instance(kernels, { env: { memory } }).exports).toHaveProperty("columnSums");

  const heap = new Heap(memory, limitBytes);
  heap.allocate(250 * 2 ** 20);
  heap.allocate(5 * 2 ** 20);
  expect(() => heap.allocate(2 ** 21)).toThrow("more than the 256 MB");
  mostPages = 100;
  expect(reserveMemory).toThrow("no memory for training");
});
