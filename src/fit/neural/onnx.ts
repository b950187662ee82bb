/** Neural conditionals as ONNX nodes that compute what `logDensity` does, from values in the table's own units. */
import { ELEMENT_TYPES } from '#src/nn/onnx/schema.ts';
import type { OnnxWriter } from '#src/nn/onnx/write.ts';
import { range } from '#src/numeric/matrix.ts';
import type { NeuralConditional } from './conditional.ts';
import type { Reading } from './head.ts';
import { LARGEST_LOG_SPREAD } from './mixture-head.ts';
import { type Feature, INPUT_LIMIT, KNEE, type Scaling } from './scaling.ts';

/** The name of a value in the graph, or a float32 constant. */
type Operand = string | number;

export class ConditionalWriter {
  constructor(private readonly writer: OnnxWriter) {}

  /** `target` and `inputs` name float64 values of one column each, and the result a float32 one. */
  logDensity(name: string, model: NeuralConditional, target: string, inputs: readonly string[]): string {
    const { reading } = model.head;
    const features = model.features.map((feature) => this.feature(feature, inputs[feature.place]));
    if (features.length === 0) features.push(this.cast(this.apply('Less', target, target), 'float32'));
    const outputs = this.writer.network(name, model.network, this.writer.node('Concat', features, { axis: 1 }));
    if (reading.kind === 'mixture') return this.mixture(model, reading, outputs, target);
    if (reading.kind === 'levels') return this.softmax(model, reading.classes, outputs, target);

    const { classes, scaling } = reading;
    const standard = this.standardise(target, scaling);
    const place = this.apply('Mul', this.apply('Add', this.apply('Tanh', standard), 1), classes / 2);
    const bin = this.apply('Min', this.apply('Floor', place), classes - 1);
    const doubled = this.apply('Mul', this.apply('Abs', standard), -2);
    const logTanhSlope = this.apply('Sub', doubled, this.apply('Mul', this.apply('Softplus', doubled), 2));
    const logBinDensity = this.apply('Add', logTanhSlope, Math.log((2 * classes) / scaling.spread));
    return this.apply('Add', this.softmax(model, classes, outputs, bin), logBinDensity);
  }

  private feature(feature: Feature, column: string): string {
    if ('level' in feature) {
      return this.cast(this.apply('Equal', this.cast(column, 'float32'), feature.level), 'float32');
    }
    return this.apply('Max', this.apply('Min', this.warp(column, feature.scaling), INPUT_LIMIT), -INPUT_LIMIT);
  }

  private softmax(
    { head: { outlierShare }, logTemperature }: NeuralConditional,
    classes: number,
    outputs: string,
    label: string,
  ) {
    const all = this.apply('Softmax', this.apply('Mul', outputs, Math.exp(-logTemperature)));
    const own = this.writer.node('GatherElements', [all, this.cast(label, 'int64')], { axis: 1 });
    return this.apply('Log', this.apply('Add', this.apply('Mul', own, 1 - outlierShare), outlierShare / classes));
  }

  private mixture(
    { head: { outlierShare }, logTemperature }: NeuralConditional,
    { components, scaling, leastSpread }: Reading & { kind: 'mixture' },
    outputs: string,
    target: string,
  ): string {
    const { writer } = this;
    const [logWeights, means, logSpreads] = range(3).map((part) =>
      writer.node('Gather', [outputs, writer.integers(range(components).map((k) => part * components + k))], {
        axis: 1,
      }),
    );
    const warped = this.warp(target, scaling);
    const tempered = this.apply('Min', this.apply('Add', logSpreads, logTemperature), LARGEST_LOG_SPREAD);
    const spreads = this.apply('Add', this.apply('Exp', tempered), leastSpread);
    const residuals = this.apply('Div', this.apply('Sub', means, warped), spreads);
    const bells = this.apply('Exp', this.apply('Mul', this.apply('Mul', residuals, residuals), -0.5));
    const densities = this.apply('Div', this.apply('Mul', this.apply('Softmax', logWeights), bells), spreads);
    const expected = this.apply('ReduceSum', densities, writer.integers([1]));
    const cauchy = this.apply('Div', outlierShare / Math.PI, this.apply('Add', this.apply('Mul', warped, warped), 1));
    const density = this.apply('Add', this.apply('Mul', expected, (1 - outlierShare) / Math.sqrt(2 * Math.PI)), cauchy);
    const logStretch = this.apply('Log', this.apply('Cosh', this.apply('Div', warped, KNEE)));
    return this.apply('Sub', this.apply('Log', density), this.apply('Add', logStretch, Math.log(scaling.spread)));
  }

  private warp(column: string, scaling: Scaling): string {
    return this.apply('Mul', this.apply('Asinh', this.apply('Div', this.standardise(column, scaling), KNEE)), KNEE);
  }

  /** In float64, since a column such as a time of day in seconds varies only in digits that float32 lacks. */
  private standardise(column: string, { centre, spread }: Scaling): string {
    const centred = this.apply('Sub', column, this.float64(centre));
    return this.cast(this.apply('Div', centred, this.float64(spread)), 'float32');
  }

  /** An exact constant, as a whole number times a power of two. */
  private float64(value: number): string {
    const exponent = Math.floor(Math.log2(Math.abs(value) || 1)) - 53;
    const [digits, two, power] = [Math.round(value / 2 ** exponent), 2, exponent].map((whole) =>
      this.cast(this.writer.integers([whole]), 'float64'),
    );
    return this.apply('Mul', digits, this.apply('Pow', two, power));
  }

  private cast(value: string, element: keyof typeof ELEMENT_TYPES): string {
    return this.writer.node('Cast', [value], { to: ELEMENT_TYPES[element] });
  }

  private apply(operator: string, ...operands: Operand[]): string {
    const names = operands.map((operand) => (typeof operand === 'string' ? operand : this.writer.floats([operand])));
    return this.writer.node(operator, names);
  }
}
