/** Groups, or roles: each has one parent at most. */
export class Tree<Node extends { id: string }> {
  private readonly byId: Map<string, Node>;

  constructor(
    readonly nodes: Node[],
    private readonly parentOf: (node: Node) => string | null,
  ) {
    this.byId = new Map(nodes.map((node) => [node.id, node]));
  }

  get(id: string): Node | undefined {
    return this.byId.get(id);
  }

  /** The node, its parent and so on up. It ends at a cycle, so that a change which makes one can be found out. */
  lineage(id: string): Node[] {
    const line = new Set<Node>();
    for (let node = this.get(id); node !== undefined && !line.has(node); node = this.get(this.parentOf(node) ?? '')) {
      line.add(node);
    }
    return [...line];
  }

  isOwnAncestor(id: string): boolean {
    return this.lineage(id).some((node) => this.parentOf(node) === id);
  }

  /** The ids of the node and of all below it. */
  subtree(id: string): string[] {
    const children = Map.groupBy(this.nodes, this.parentOf);
    const found = new Set([id]);
    for (const parent of found) for (const child of children.get(parent) ?? []) found.add(child.id);
    return [...found];
  }
}
