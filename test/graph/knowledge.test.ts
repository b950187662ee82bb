import { describe, expect, it } from 'vitest';
import { discover, prune } from '#app/index.ts';
import { parseKnowledge } from '#src/graph/knowledge-file.ts';
import { arrows } from '../support/datasets.ts';
import { FARM_ORDER, farm } from '../support/farm.ts';

const run = (knowledge) => discover(farm(), { method: 'triopt', knowledge });

describe('knowledge', () => {
  it("is read from Tetrad's format", () => {
    const text =
      '/knowledge\r\naddtemporal\r\n2 soil crop\r\n1* rain sun\r\n\r\nforbiddirect\r\nsun soil\r\nrequiredirect\r\nrain soil\r\n';
    expect(parseKnowledge(text)).toMatchObject({
      tiers: [
        { variables: ['rain', 'sun'], forbidWithin: true },
        { variables: ['soil', 'crop'], forbidWithin: false },
      ],
      forbidden: [['sun', 'soil']],
      required: [['rain', 'soil']],
    });
    expect(() => parseKnowledge('forbiddirect\nrain')).toThrow(/Line 2.*a cause and an effect/);
    expect(() => parseKnowledge('\n')).toThrow(/empty/);
  });

  it('overrules the data', async () => {
    const edges = arrows(
      (await run({ tiers: [['soil'], ['rain']], forbidden: [['su*', 'crop']], required: [['sun', 'rain']] })).edges,
    );
    expect(edges).toEqual(expect.arrayContaining(['soil>rain', 'sun>rain']));
    expect(edges).not.toContain('sun>crop');
  });

  it('overrules an order from elsewhere', async () => {
    const { order } = await prune(farm(), FARM_ORDER, { prune: 'lasso', knowledge: { required: [['crop', 'sun']] } });
    expect(order).toEqual(['rain', 'soil', 'crop', 'sun']);
  });

  it('matches an underscore to a space', async () => {
    const { rain, soil } = farm();
    const graph = await discover(
      { 'rain fall': rain, soil },
      { method: 'triopt', knowledge: parseKnowledge('addtemporal\n1 soil\n2 rain_fall') },
    );
    expect(graph.order).toEqual(['soil', 'rain fall']);
  });

  it.each([
    [{ required: [['rain', 'soyl']] }, /Did you mean "soil"/],
    [{ required: [['rain', 'soil']], forbidden: [['rain', 'soil']] }, /required, but it is forbidden/],
    [
      {
        required: [
          ['rain', 'soil'],
          ['soil', 'rain'],
        ],
      },
      /cycle/,
    ],
    [
      {
        tiers: [['rain'], ['crop']],
        required: [
          ['crop', 'soil'],
          ['soil', 'rain'],
        ],
      },
      /cycle/,
    ],
    [{ tiers: [['rain'], ['rain']] }, /two tiers/],
    [{ forbiden: [] }, /Did you mean "forbidden"/],
    [{ required: ['rain'] }, /wrong form/],
  ])('refuses %j', (knowledge, message) => expect(run(knowledge)).rejects.toThrow(message));
});
