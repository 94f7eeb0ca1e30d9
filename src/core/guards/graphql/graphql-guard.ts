import { createRequire } from 'node:module';
import type {
  DirectiveNode,
  DocumentNode,
  FieldNode,
  FragmentDefinitionNode,
  OperationDefinitionNode,
  parse,
  SelectionSetNode,
} from 'graphql';
import { messageOf } from '../../../input/input-error.ts';
import { quote } from '../../../input/quote.ts';
import type { Selection } from '../../fields/reply-shape.ts';
import type { FieldUse, Guard, Uses } from '../guard.ts';
import { TooLarge, Unreadable } from '../guard.ts';
import type { Carriers, Variable, Variables } from './arguments.ts';
import { argumentReader, checkNameLength, valueOfNode } from './arguments.ts';
import { graphqlRequests } from './requests.ts';

const MOST_TOKENS = 15_000;
/** Fragments can multiply, so these count what a query comes to once they are spread. */
const MOST_STEPS = 10_000;
const MOST_CHARACTERS = 256 * 1024;
const DEEPEST = 64;
/** These tell of the schema, and of no item. */
const INTROSPECTION = ['__typename', '__schema', '__type'];

/** GraphQL sends its errors with a 200, and clients need them whatever the rules say. */
export const GRAPHQL_ERROR_WORDS = ['errors.message', 'errors.locations', 'errors.path', 'errors.extensions.code'];

export function graphqlGuard(carriers: Carriers): Guard {
  // Loaded here, since no other profile needs it.
  const parser: { parse: typeof parse } = createRequire(import.meta.url)('graphql/language/parser.js');
  const readArgument = argumentReader(carriers);

  function parseQuery(query: string): DocumentNode {
    try {
      return parser.parse(query, { noLocation: true, maxTokens: MOST_TOKENS });
    } catch (error) {
      if (error instanceof RangeError) throw new TooLarge(`A query may be nested at most ${DEEPEST} deep.`);
      if (messageOf(error).includes(`${MOST_TOKENS} tokens`))
        throw new TooLarge('A query may have at most 15,000 tokens.');
      throw new Unreadable(`it is not valid GraphQL: ${quote(messageOf(error))}`);
    }
  }

  return {
    readsBody: true,
    findsIndices: false,
    operations: ['query', 'mutation', 'subscription'],

    read(call, token) {
      const requests = graphqlRequests(call);
      if (typeof requests === 'string') {
        const unbounded = 'run an operation whose text is not in the request';
        return { fields: [], indices: [], unbounded, isOnlyHash: requests === 'hash' };
      }

      const walk = new Walk(readArgument);
      const operations = requests.flatMap(({ query, variables, operationName }) => {
        const { definitions } = parseQuery(query);
        const all = definitions.filter((each) => each.kind === 'OperationDefinition');
        const named = all.filter(({ name }) => operationName !== undefined && name?.value === operationName);
        // Where the name fits none, some servers run the only operation all the same.
        const candidates = named.length > 0 ? named : all;
        if (candidates.length === 0) throw new Unreadable('it has no operation');
        const fragments = definitions.filter((each) => each.kind === 'FragmentDefinition');
        if (token.fields) for (const operation of candidates) walk.operation(operation, fragments, variables);
        return candidates.map(({ operation }) => operation);
      });
      return { ...walk.uses(), operations };
    },

    example: (name) => ({ path: `*.${name}`, method: 'POST', body: { query: `{ alias: ${name} }` } }),
  };
}

/** One key of the reply. On a union, or in a batch, several fields may share it. */
interface Key {
  paths: Set<string>;
  inner?: Map<string, Key>;
}

/** Goes through operations as an executor would, but into every type that a fragment names. */
class Walk {
  readonly #readArgument: ReturnType<typeof argumentReader>;
  readonly #fields: FieldUse[] = [];
  readonly #data = new Map<string, Key>();
  #unbounded: string | undefined;
  #fragments = new Map<string, FragmentDefinitionNode>();
  #declared = new Map<string, Variable & { size: number }>();
  /** A variable is read again wherever it is used, so each use counts. */
  readonly #variables: Variables = (name) => {
    const variable = this.#declared.get(name);
    this.#step(variable?.size ?? 0);
    return variable;
  };
  #steps = 0;
  #characters = 0;

  constructor(readArgument: ReturnType<typeof argumentReader>) {
    this.#readArgument = readArgument;
  }

  operation(
    operation: OperationDefinitionNode,
    fragments: readonly FragmentDefinitionNode[],
    values: Record<string, unknown>,
  ): void {
    const definitions = operation.variableDefinitions ?? [];
    this.#fragments = new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
    this.#declared = new Map(
      definitions.map((definition) => {
        const name = definition.variable.name.value;
        const value = Object.hasOwn(values, name) ? values[name] : undefined;
        return [name, { definition, value, size: JSON.stringify(value ?? definition.defaultValue ?? null).length }];
      }),
    );
    if (this.#fragments.size < fragments.length || this.#declared.size < definitions.length) {
      throw new Unreadable('a fragment or a variable is declared twice');
    }
    this.#directives(operation.directives, 'data');
    this.#selections(operation.selectionSet, 'data', this.#data, 0);
  }

  uses(): Uses {
    const listed = (keys: Map<string, Key>): Selection =>
      [...keys].map(([key, { paths, inner }]) => (inner ? [key, [...paths], listed(inner)] : [key, [...paths]]));
    const selection: Selection = [['data', ['data'], listed(this.#data)]];
    return { fields: this.#fields, indices: [], unbounded: this.#unbounded, selection };
  }

  #selections({ selections }: SelectionSetNode, path: string, keys: Map<string, Key>, depth: number): void {
    if (depth > DEEPEST) throw new TooLarge(`A query may be nested at most ${DEEPEST} deep, fragments included.`);
    for (const node of selections) {
      this.#step(0);
      if (this.#isSkipped(node.directives)) continue;
      if (node.kind === 'Field') {
        this.#field(node, path, keys, depth);
        continue;
      }
      const fragment = node.kind === 'InlineFragment' ? node : this.#fragments.get(node.name.value);
      if (!fragment) throw new Unreadable('it spreads a fragment that it does not define');
      for (const { directives } of new Set([node, fragment])) this.#directives(directives, path);
      this.#selections(fragment.selectionSet, path, keys, depth + 1);
    }
  }

  #field(node: FieldNode, parent: string, keys: Map<string, Key>, depth: number): void {
    checkNameLength(node.name.value);
    const alias = (node.alias ?? node.name).value;
    const key = keys.get(alias) ?? { paths: new Set() };
    keys.set(alias, key);
    const path = `${parent}.${node.name.value}`;
    this.#step(path.length + alias.length);
    if (INTROSPECTION.includes(node.name.value)) return;

    if (!key.paths.has(path)) this.#fields.push({ kind: node.selectionSet ? 'branch' : 'leaf', path, verb: 'select' });
    key.paths.add(path);
    this.#arguments(node, path);
    this.#directives(node.directives, path);
    if (!node.selectionSet) return;
    key.inner ??= new Map();
    this.#selections(node.selectionSet, path, key.inner, depth + 1);
  }

  #arguments(node: FieldNode | DirectiveNode, path: string): void {
    for (const { name, value } of node.arguments ?? []) {
      this.#step(0);
      this.#readArgument(path, name.value, valueOfNode(value, this.#variables), (use) => {
        // Judging a use reads its whole path again.
        this.#step(use.kind === 'name' ? use.keys.reduce((sum, { length }) => sum + length, 0) : path.length);
        this.#fields.push(use);
      });
    }
  }

  #directives(directives: readonly DirectiveNode[] = [], path: string): void {
    for (const directive of directives) {
      const name = directive.name.value;
      // What they hold back comes later, at other paths than the rules name.
      if (name === 'defer' || name === 'stream') this.#unbounded = `use @${name}`;
      else if (name !== 'skip' && name !== 'include') this.#arguments(directive, path);
    }
  }

  /** Only where every server would agree. */
  #isSkipped(directives: readonly DirectiveNode[] = []): boolean {
    const says = (name: string, wanted: boolean) => {
      const given = directives.filter((each) => each.name.value === name).flatMap((each) => each.arguments ?? []);
      return (
        given.length === 1 &&
        given.every(({ name, value }) => name.value === 'if' && valueOfNode(value, this.#variables) === wanted)
      );
    };
    return says('skip', true) || says('include', false);
  }

  #step(characters: number): void {
    this.#characters += characters;
    if (++this.#steps > MOST_STEPS || this.#characters > MOST_CHARACTERS) {
      throw new TooLarge(
        'With its fragments spread, a query may have at most 10,000 parts, and 256 KiB of paths and variables.',
      );
    }
  }
}
