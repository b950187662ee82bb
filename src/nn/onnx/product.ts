/** An ONNX model that multiplies its inputs `a` and `b`. */
export async function productModel(
  precision: 'float32' | 'float64',
  flipA: boolean,
  flipB: boolean,
): Promise<Uint8Array> {
  const { Writer } = (await import('protobufjs/minimal.js')).default;
  const message = (...fields: [number, number | string | Uint8Array][]): Uint8Array => {
    const writer = Writer.create();
    for (const [field, value] of fields) {
      if (typeof value === 'number') writer.uint32(field << 3).uint32(value);
      else writer.uint32((field << 3) | 2).bytes(typeof value === 'string' ? new TextEncoder().encode(value) : value);
    }
    return writer.finish().slice();
  };
  const tensor = (name: string): Uint8Array =>
    message([1, name], [2, message([1, message([1, precision === 'float32' ? 1 : 11])])]);
  const flag = (name: string, isSet: boolean): Uint8Array => message([1, name], [3, Number(isSet)], [20, 2]);
  const node = message(
    [1, 'a'],
    [1, 'b'],
    [2, 'product'],
    [4, 'Gemm'],
    [5, flag('transA', flipA)],
    [5, flag('transB', flipB)],
  );
  return message(
    [1, 8],
    [8, message([2, 13])],
    [7, message([1, node], [2, 'product'], [11, tensor('a')], [11, tensor('b')], [12, tensor('product')])],
  );
}
