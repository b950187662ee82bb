/** Names that mean something to one format or another. */
export const AWKWARD_NAMES = [
  'say "hi"',
  '</script><script>document.title="run"</script>',
  '=1+1',
  "'=quoted",
  '__proto__',
  'constructor',
  'two\nlines',
  '🌧 rain',
  'a,b;c',
  'R&D &amp; more',
  'back\\slash\\',
  '# hash',
  'graph',
  'x -> y',
  '(latent)',
  '422',
  '$& {{x}} <!--',
  'größe',
];

/** A chain through the names, in which every third edge is undirected. */
export function chainOf(nodes) {
  const edges = nodes.slice(1).map((to, i) => ({ from: nodes[i], to, directed: i % 3 !== 2 }));
  return { nodes, edges };
}
