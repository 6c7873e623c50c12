import ts from 'typescript';

/**
 * Who makes the values of a type: the package (a result, an event) or the app (an option, a store).
 * The package may give more and ask for less.
 */
type Maker = 'package' | 'app';

const OTHER = { package: 'app', app: 'package' } as const;
const { Any, Conditional, Intersection, Object: ObjectType, StringLiteral } = ts.TypeFlags;
const { TypeParameter, Unknown, Void } = ts.TypeFlags;

const isOptional = (member: ts.Symbol) => (member.flags & ts.SymbolFlags.Optional) !== 0;
const alternativesOf = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
const declares = (symbol: ts.Symbol, modifier: ts.ModifierFlags) =>
  symbol.declarations?.some((node) => ts.getCombinedModifierFlags(node) & modifier);

/**
 * Lists what would break a program written against the module `before`, were it given `after`.
 * Assignability alone cannot tell: it refuses a union that gained a value, and allows a lost optional member.
 * `isOwn` tells the package's files from those of its dependencies.
 */
export function breakingChanges(
  checker: ts.TypeChecker,
  modules: [before: ts.Symbol, after: ts.Symbol][],
  isOwn: (file: string) => boolean,
): string[] {
  const compared = new Map<ts.Type, Map<ts.Type, Partial<Record<Maker, string[]>>>>();
  const show = (type: ts.Type) => checker.typeToString(type);
  const under = (name: string, problems: string[]) => problems.map((problem) => `${name} > ${problem}`);
  const isForeign = (type: ts.Type) =>
    !(type.flags & (ObjectType | Intersection)) ||
    checker.isTupleType(type) ||
    (type.isClassOrInterface() || typeArgumentsOf(type).length > 0
      ? type.symbol.declarations!.every((node) => !isOwn(node.getSourceFile().fileName))
      : false);

  function typeArgumentsOf(type: ts.Type) {
    const isReference =
      type.flags & ObjectType && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    return isReference ? checker.getTypeArguments(type as ts.TypeReference) : [];
  }

  function compare(before: ts.Type, after: ts.Type, maker: Maker): string[] {
    if (before === after) return [];
    // An app only passes on an instance of one of our classes, so a class may gain members.
    if (maker === 'app' && before.isClass()) return compare(before, after, 'package');
    const withBefore = compared.get(before) ?? compared.set(before, new Map()).get(before)!;
    const results = withBefore.get(after) ?? withBefore.set(after, {}).get(after)!;
    if (!results[maker]) {
      // A type that leads back to itself meets this empty list.
      results[maker] = [];
      results[maker] = compareOnce(before, after, maker);
    }
    return results[maker];
  }

  function compareOnce(before: ts.Type, after: ts.Type, maker: Maker): string[] {
    const changed = [`was ${show(before)}, is ${show(after)}`];
    if (after.flags & Any) return changed;
    if (maker === 'app' ? after.flags & Unknown : before.flags & (Unknown | Void)) return [];
    // These have no shape until a program uses them. The release's typed apps do.
    if (before.flags & after.flags & (TypeParameter | Conditional)) return [];
    if (before.isUnion() || after.isUnion()) return compareUnions(before, after, maker);
    if (!isForeign(before) && !isForeign(after)) return compareObjects(before, after, maker);

    const [given, taken] = [typeArgumentsOf(before), typeArgumentsOf(after)];
    if (given.length > 0 && (before as ts.TypeReference).target === (after as ts.TypeReference).target) {
      return given.flatMap((argument, index) => compare(argument, taken[index], maker));
    }
    const [from, to] = maker === 'package' ? [after, before] : [before, after];
    return checker.isTypeAssignableTo(from, to) ? [] : changed;
  }

  function compareUnions(before: ts.Type, after: ts.Type, maker: Maker): string[] {
    const [olds, news] = [alternativesOf(before), alternativesOf(after)];
    const fits = (old: ts.Type, each: ts.Type) => compare(old, each, maker).length === 0;
    const isObject = (type: ts.Type) => type.flags & (ObjectType | Intersection);

    const lost = olds.filter((old) => !news.some((each) => fits(old, each)));
    if (lost.length > 0) {
      // An optional object that changed inside is best explained by that change.
      const [only, ...more] = news.filter(isObject);
      return lost.flatMap((old) =>
        isObject(old) && only && more.length === 0
          ? compare(old, only, maker)
          : `${show(old)} is gone or changed`,
      );
    }
    if (maker !== 'package') return [];
    // A list of names may grow, and so may a choice of objects, such as the events.
    const mayBeGained = (type: ts.Type) =>
      type.flags & StringLiteral
        ? olds.some((old) => old.flags & StringLiteral)
        : isObject(type) && olds.filter(isObject).length > 1;
    const gained = news.filter((each) => !mayBeGained(each) && !olds.some((old) => fits(old, each)));
    return gained.map((type) => `may also be ${show(type)}`);
  }

  function membersOf(type: ts.Type) {
    const isPublic = (member: ts.Symbol) =>
      !member.name.startsWith('#') && !declares(member, ts.ModifierFlags.NonPublicAccessibilityModifier);
    const members = checker.getPropertiesOfType(type).filter(isPublic);
    return new Map(members.map((member) => [member.name, member]));
  }

  function compareObjects(before: ts.Type, after: ts.Type, maker: Maker): string[] {
    const [olds, news] = [membersOf(before), membersOf(after)];
    const problems = [...olds].flatMap(([name, old]) => {
      const member = news.get(name);
      if (!member) return `${name} is gone`;
      if (maker === 'app' && isOptional(old) && !isOptional(member)) return `${name} became required`;
      return under(name, compare(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(member), maker));
    });
    for (const [name, member] of news) {
      if (maker === 'app' && !olds.has(name) && !isOptional(member))
        problems.push(`${name} is new and required`);
    }
    for (const { keyType, type } of checker.getIndexInfosOfType(before)) {
      const index = checker.getIndexInfosOfType(after).find((each) => each.keyType === keyType);
      problems.push(...(index ? compare(type, index.type, maker) : ['its index signature is gone']));
    }
    for (const kind of [ts.SignatureKind.Call, ts.SignatureKind.Construct]) {
      for (const old of checker.getSignaturesOfType(before, kind)) {
        const overloads = checker
          .getSignaturesOfType(after, kind)
          .map((each) => compareCalls(old, each, maker));
        if (overloads.every((found) => found.length > 0))
          problems.push(...(overloads[0] ?? ['cannot be called']));
      }
    }
    return problems;
  }

  function compareCalls(before: ts.Signature, after: ts.Signature, maker: Maker): string[] {
    const isRequired = (parameter?: ts.Symbol) =>
      parameter && !checker.isOptionalParameter(parameter.valueDeclaration as ts.ParameterDeclaration);
    const problems = before.parameters.flatMap((old, index) => {
      const parameter = after.parameters[index];
      if (!parameter) return `the parameter ${old.name} is gone`;
      const [was, is] = [checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(parameter)];
      return under(old.name, compare(was, is, OTHER[maker]));
    });
    for (const [index, parameter] of after.parameters.entries()) {
      if (maker === 'package' && isRequired(parameter) && !isRequired(before.parameters[index])) {
        problems.push(`the parameter ${parameter.name} is required`);
      }
    }
    return [...problems, ...under('result', compare(before.getReturnType(), after.getReturnType(), maker))];
  }

  const resolved = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = modules.flatMap(([before, after]) =>
    checker.getExportsOfModule(before).map((old) => {
      const successor = checker.tryGetMemberInModuleExports(old.name, after);
      return { name: old.name, old: resolved(old), successor: successor && resolved(successor) };
    }),
  );

  // Functions and classes go first, since they show who makes each type that they take or give.
  const ofValues = exported.flatMap(({ name, old, successor }) => {
    if (!successor) return `${name} is gone`;
    if (!(old.flags & ts.SymbolFlags.Value)) return [];
    return under(name, compare(checker.getTypeOfSymbol(old), checker.getTypeOfSymbol(successor), 'package'));
  });
  const ofTypes = exported.flatMap(({ name, old, successor }) => {
    if (!successor || !(old.flags & ts.SymbolFlags.Type)) return [];
    const [was, is] = [checker.getDeclaredTypeOfSymbol(old), checker.getDeclaredTypeOfSymbol(successor)];
    const isMadeByApp =
      /(Options|Args)$/.test(name) || [...(compared.get(was)?.values() ?? [])].some(({ app }) => app);
    return under(name, compare(was, is, isMadeByApp ? 'app' : 'package'));
  });
  return [...ofValues, ...ofTypes];
}
