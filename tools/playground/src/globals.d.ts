/** The files in examples/ with what examples.json adds, which the bundler puts here. */
declare const EXAMPLES: readonly {
  name: string;
  source: string;
  input?: string;
  arguments?: string;
}[];
