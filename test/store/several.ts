/** Spreads calls over stores. An SQL store makes writes to a key take turns, so its own racers never meet in the database. */
export function inTurn<Store extends object>(stores: Store[]): Store {
  let calls = 0;
  return new Proxy(stores[0], {
    get(_first, name) {
      const store = stores[calls++ % stores.length];
      const method = Reflect.get(store, name);
      return typeof method === 'function' ? method.bind(store) : method;
    },
  });
}

/** Like `inTurn`, for six stores made by `open`. */
export const several = <Store extends object>(open: () => Store) => inTurn(Array.from({ length: 6 }, open));
