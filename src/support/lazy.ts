/**
 * Loads a module on first use, so that an app pays nothing for a feature that it has turned off.
 * The `require` stands at the caller, with a fixed path, so that bundlers can follow it.
 */
export function lazy<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load());
}
