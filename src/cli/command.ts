/** One subcommand of the package's bin. */
export interface Command {
  /** One line, for the list of commands. */
  summary: string;
  /** The whole text of `--help`. */
  help: string;
  /** Resolves to the exit code. A thrown error's message is printed, and the exit code is 1. */
  run(args: string[]): Promise<number>;
}
