// Has openapi-typescript make types of a document, and TypeScript check statements against them.
//
// In:  {document, statements: [one line of TypeScript, which may use `Schemas` and `operations`]}
// Out: {types: [fault], statements: [fault or null]}
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";

const { document, statements } = JSON.parse(await text(process.stdin));
const types = astToString(await openapiTS(document, { silent: true }));
const head = `${types}\ntype Schemas = components["schemas"];`.split("\n");
const folder = mkdtempSync(join(tmpdir(), "smithyd-types-"));
const file = join(folder, "client.ts");

try {
  writeFileSync(file, [...head, ...statements.map((statement) => `{ ${statement} }`)].join("\n"));
  const program = ts.createProgram([file], { strict: true, types: [], lib: ["lib.es5.d.ts"] });
  const faults = ts.getPreEmitDiagnostics(program).map((fault) => ({
    index: (fault.file?.getLineAndCharacterOfPosition(fault.start).line ?? 0) - head.length,
    text: ts.flattenDiagnosticMessageText(fault.messageText, " "),
  }));
  console.log(JSON.stringify({
    types: faults.filter(({ index }) => index < 0).map((fault) => fault.text),
    statements: statements.map((_, i) => faults.find(({ index }) => index === i)?.text ?? null),
  }));
} finally {
  rmSync(folder, { recursive: true });
}
