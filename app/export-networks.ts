/** Trained networks for other programs: the neural conditionals of a graph, and DrBO's surrogates, as ONNX. */
import { drbo, optimise } from '#models/bayesian-optimisation/drbo.ts';
import { writeSurrogates } from '#models/bayesian-optimisation/onnx.ts';
import { DRBO_OPTIONS } from '#models/bayesian-optimisation/options.ts';
import { prequentialPruner } from '#pruning/prequential/prequential.ts';
import { EspalierError } from '#src/errors.ts';
import { NeuralConditional } from '#src/fit/neural/conditional.ts';
import { ConditionalWriter } from '#src/fit/neural/onnx.ts';
import { NETWORK_OPTIONS, presetOf } from '#src/fit/neural/presets.ts';
import { sampleOf } from '#src/fit/predictor.ts';
import { positionsIn } from '#src/graph/dag.ts';
import type { Json, Structure } from '#src/graph/graph.ts';
import { resolveOptions } from '#src/method/options.ts';
import { OnnxWriter } from '#src/nn/onnx/write.ts';
import type { Checked } from '#src/table/check/check.ts';
import { observationalRows } from '#src/table/dataset.ts';
import { indexGiven } from './pipeline/given-graph.ts';
import { loadDataset } from './pipeline/load.ts';
import { membersOf } from './pipeline/plan.ts';
import { type Run, withRun } from './pipeline/run.ts';
import { checkSettings, type DataInput, type OrderSettings, type RunSettings } from './pipeline/settings.ts';

export interface ExportedNetworks {
  /** One ONNX file. */
  readonly model: Uint8Array;
  /** The variables, in the order that the inputs and outputs have them: the table's, without constants. */
  readonly columns: readonly string[];
  /** For each column, the labels that 0, 1, … stand for, or null if it is a number. */
  readonly levels: readonly (readonly (string | number)[] | null)[];
  readonly warnings: readonly string[];
}

const FORMAT_VERSION = 1;

/** Trains a network for each variable given its parents in the graph. The file gives each value's log density. */
export async function exportConditionals(
  input: DataInput,
  graph: Structure,
  settings: RunSettings = {},
): Promise<ExportedNetworks> {
  checkSettings('exportConditionals', settings, []);
  const preset = presetOf(resolveOptions('exportConditionals', NETWORK_OPTIONS, settings.options));
  if (!Array.isArray(graph?.edges)) {
    throw new EspalierError('bad-option', 'exportConditionals needs a graph, such as the result of discover.');
  }
  return withRun(settings, async (run) => {
    const { context } = run;
    const checked = await loadDataset(input, settings, [prequentialPruner], context);
    const { data } = checked;
    const parents = (indexGiven(graph, checked)?.candidates ?? []).map((set) =>
      [...new Set(set)].sort((a, b) => a - b),
    );
    const layout = layoutOf(checked);
    const writer = new OnnxWriter();
    const values = writer.input('values', [layout.length], 'float64');
    const places = positionsIn(layout);
    const columns = places.map((place) => writer.node('Gather', [values, writer.integers([place])], { axis: 1 }));
    const densities = new Array<string>(layout.length);
    for (const [variable, own] of parents.entries()) {
      const model = await NeuralConditional.fit(
        sampleOf(observationalRows(data, variable), variable, own),
        preset,
        context,
      );
      const [name, inputs] = [`conditional.${places[variable]}`, own.map((parent) => columns[parent])];
      densities[places[variable]] = new ConditionalWriter(writer).logDensity(name, model, columns[variable], inputs);
      context.progress({ stage: 'training', done: variable + 1, total: layout.length });
    }
    writer.output('log_density', writer.node('Concat', densities, { axis: 1 }), [layout.length]);
    const parentNames = layout.map((variable) => parents[variable].map((parent) => data.names[parent]));
    return finish('conditionals', writer, checked, run, { parents: parentNames });
  });
}

/** Runs `drbo`, and gives the networks with which it predicts the cost of a graph. */
export async function exportSurrogates(
  input: DataInput,
  settings: RunSettings & Pick<OrderSettings, 'knowledge'> = {},
): Promise<ExportedNetworks> {
  checkSettings('exportSurrogates', settings, ['knowledge']);
  const options = resolveOptions(drbo.name, DRBO_OPTIONS, settings.options);
  if (!options.surrogate) {
    throw new EspalierError('bad-option', 'With surrogate=false there is nothing to export. Leave that option out.');
  }
  return withRun(settings, async (run) => {
    const checked = await loadDataset(input, settings, membersOf({ method: { use: drbo, options } }), run.context);
    const { name, scorer, surrogates } = await optimise(checked.data, options, run.context);
    const writer = new OnnxWriter();
    writeSurrogates(writer, surrogates, scorer.score, layoutOf(checked));
    return finish('surrogates', writer, checked, run, { score: name });
  });
}

/** The dataset's variables in the table's order. */
function layoutOf({ nodes, data }: Checked): number[] {
  return nodes.map((name) => data.names.indexOf(name)).filter((variable) => variable >= 0);
}

async function finish(kind: string, writer: OnnxWriter, checked: Checked, run: Run, facts: Record<string, Json>) {
  const layout = layoutOf(checked);
  const columns = layout.map((variable) => checked.data.names[variable]);
  const levels = layout.map((variable) => checked.labels[variable] ?? null);
  const stated = Object.entries({ version: FORMAT_VERSION, columns, levels, ...facts });
  const metadata = Object.fromEntries(stated.map(([key, value]) => [`espalier.${key}`, JSON.stringify(value)]));
  const model = await writer.encode({ 'espalier.format': `espalier.${kind}`, ...metadata });
  return { model, columns, levels, warnings: run.warnings() };
}
