// The language tests of tests/programs, and the outside conformance suites.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inProject } from "./support";

/** Its texts have a character for each byte. */
export interface Case {
  name: string;
  file: string;
  source: Buffer;
  flags: string[];
  arguments: string[];
  input: string;
  output: string;
  status: number;
  memoryLimit?: number;
}

const EXTENSIONS = {
  face2017: "face",
  face2018: "face",
  reg: "reg",
  facefuck: "ff",
  brainfuck: "b",
  ook: "ook",
};
const SUITES = [
  "brainfuck",
  "conventions",
  "dialects",
  "face2017",
  "face2018",
  "facefuck",
  "files",
  "mistakes",
  "reg",
];

function unescaped(text: string): string {
  const meanings: Record<string, string> = { n: "\n", r: "\r", s: " " };
  return text.replace(/\\(x..|.)/g, (_, code: string) =>
    code.length > 1
      ? String.fromCharCode(Number.parseInt(code.slice(1), 16))
      : (meanings[code] ?? code),
  );
}

function programLines(text: string): string[] {
  return text.split("\n").flatMap((line) => (line.startsWith("    ") ? [line.slice(4)] : []));
}

/** Returns nothing for a case about esovm's limits on steps and time, which other tests cover. */
function parseCase(folder: string, extension: string, preamble: string, text: string): Case[] {
  const values = (key: string) =>
    [...text.matchAll(new RegExp(`^${key}: ?(.*)$`, "gm"))].map(([, value]) => value ?? "");
  const words = (key: string) => values(key).flatMap((value) => value.split(" "));
  const [example] = values("example");
  const [file = example] = values("file");
  const program =
    [...programLines(preamble), ...programLines(text)].join("\n") +
    unescaped(values("source").join(""));
  const source = example
    ? readFileSync(inProject("examples", example))
    : Buffer.from(program, "latin1");
  const limits = values("vm-flags").join(" ");
  const [, size, unit = ""] = limits.match(/--max-memory[ =](\d+)(\w?)/) ?? [];
  if (/--max-steps|--timeout/.test(limits)) return [];
  return [
    {
      name: `${folder}: ${text.slice(0, text.indexOf("\n"))}`,
      file: file ?? `case.${extension}`,
      source,
      flags: [...(file ? [] : [`--lang=${folder}`]), ...words("flags")],
      arguments: words("arguments"),
      input: unescaped(values("input").join("")),
      output:
        values("prints").length > 0
          ? source.toString("latin1")
          : unescaped(values("output").join("")),
      status: Number(values("status")[0] ?? 0),
      ...(size && { memoryLimit: Number(size) * 1024 ** " KMG".indexOf(unit || " ") }),
    },
  ];
}

export function ownCases(): Case[] {
  return Object.entries(EXTENSIONS).flatMap(([folder, extension]) =>
    readdirSync(inProject("tests/programs", folder)).flatMap((name) => {
      const [preamble = "", ...cases] = readFileSync(
        inProject("tests/programs", folder, name),
        "latin1",
      ).split(/^== /m);
      return cases.flatMap((text) => parseCase(folder, extension, preamble, text));
    }),
  );
}

function publicPrograms(folder: string): Case[] {
  const read = (name: string) =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name)) : Buffer.of();
  const [heading = [], ...rows] = read("index.tsv")
    .toString()
    .trim()
    .split("\n")
    .map((row) => row.split("\t"));
  return rows.map((row) => {
    const name = row[heading.indexOf("name")] ?? "";
    return {
      name,
      file: `${name}.b`,
      source: read(`${name}.b`),
      flags: [`--cell-bits=${row[heading.indexOf("bits")]}`],
      arguments: [],
      input: read(`${name}.in`).toString("latin1"),
      output: read(`${name}.out`).toString("latin1"),
      status: 0,
    };
  });
}

/** Both lists are empty without the suites. */
export function outsideCases(): { suites: Case[]; programs: Case[] } {
  const shared = process.env.ESO_SHARED ?? inProject("../shared");
  if (!existsSync(join(shared, "conformance"))) return { suites: [], programs: [] };
  const suites = SUITES.flatMap((suite) =>
    readFileSync(join(shared, "conformance", `${suite}.jsonl`), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line))
      .map(
        ({
          name,
          file,
          source,
          encoding = "utf-8",
          flags = [],
          args = [],
          stdin = "",
          stdout = "",
          status = 0,
        }) => ({
          name: `${suite}: ${name}`,
          file,
          source: Buffer.from(source, encoding.replaceAll("-", "")),
          flags,
          arguments: args,
          input: stdin,
          output: stdout,
          status,
        }),
      ),
  );
  return { suites, programs: publicPrograms(join(shared, "programs")) };
}
