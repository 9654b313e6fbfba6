// Judges an OpenAPI document, its examples, and responses that claim to follow it.
//
// In:  {document, responses: [{operation, status, headers, body}]}
// Out: {document: [fault], examples: [fault], responses: [fault or null]}
import { text } from "node:stream/consumers";
import { compileErrors, validate } from "@readme/openapi-parser";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

const { document, responses } = JSON.parse(await text(process.stdin));

// Smithy's patterns are written without the "u" flag, but some use \p, which needs it.
const regExp = (source) => new RegExp(source, /\\[pP]\{/.test(source) ? "u" : "");
const ajv = addFormats(new Ajv({ strict: false, logger: false, code: { regExp } }));
ajv.addSchema(document, "api");

function faultOf(path, value) {
  const pointer = path.map((key) => key.replaceAll("~", "~0").replaceAll("/", "~1"));
  const check = ajv.getSchema(`api#/${pointer.map(encodeURIComponent).join("/")}`);
  return check(value) ? null : `${path.join(" ")}: ${ajv.errorsText(check.errors)}`;
}

async function documentFaults() {
  const first = await new Validator().validate(structuredClone(document));
  const second = await validate(structuredClone(document), { resolve: { external: false } });
  const schemas = Object.entries(document.components.schemas);
  return [
    ...(first.valid ? [] : [JSON.stringify(first.errors)]),
    ...(second.valid ? [] : [compileErrors(second)]),
    ...schemas.filter(([, schema]) => !ajv.validateSchema(schema)).map(([name]) => name),
  ];
}

// Server-sent events are judged as a parser gives them, by the schema's contentSchema.
function bodyFault(path, value) {
  if (path.at(-2) !== "text/event-stream") return faultOf(path, value);
  const events = value.split("\n\n").filter((block) => block && block !== ":").map((block) => {
    const fields = Object.fromEntries(block.split("\n").map((line) => line.split(/: (.*)/s, 2)));
    return { ...fields, data: JSON.parse(fields.data) };
  });
  return faultOf(path, value) ?? faultOf([...path, "contentSchema"], events);
}

function* exampleFaults(node, path) {
  if (path.at(-1) === "text/event-stream")
    for (const text of node.schema.examples ?? []) yield bodyFault([...path, "schema"], text);
  if (node.schema && node.examples) {
    for (const { value } of Object.values(node.examples))
      yield bodyFault([...path, "schema"], value);
    return;
  }
  for (const [key, child] of Object.entries(node))
    if (child && typeof child === "object") yield* exampleFaults(child, [...path, key]);
}

function* responseFaults({ operation, status, headers, body }) {
  const [path, method, described] = Object.entries(document.paths)
    .flatMap(([path, item]) => Object.entries(item).map((entry) => [path, ...entry]))
    .find(([, , described]) => described.operationId === operation);
  const key = status in described.responses ? String(status) : "default";
  const place = ["paths", path, method, "responses", key];
  const response = described.responses[key];
  const sent = headers["content-type"];
  const type = [sent, sent?.replace(/\/.*/, "/*"), "*/*"].find((key) => response.content?.[key]);

  for (const [name, header] of Object.entries(response.headers ?? {})) {
    const value = headers[name.toLowerCase()];
    if (value === undefined) yield header.required ? `${operation}: no ${name}` : null;
    else if (header.schema.type === "string")
      yield faultOf([...place, "headers", name, "schema"], value);
  }
  if (!response.content) yield body ? `${operation}: it has a body` : null;
  else if (body && !type) yield `${operation}: ${sent} is not listed`;
  else if (body && type === "application/json")
    yield faultOf([...place, "content", type, "schema"], JSON.parse(body));
  else if (type === "text/event-stream")
    yield bodyFault([...place, "content", type, "schema"], body);
}

console.log(JSON.stringify({
  document: await documentFaults(),
  examples: [...exampleFaults(document.paths, ["paths"])].filter(Boolean),
  responses: responses.map((response) => [...responseFaults(response)].find(Boolean) ?? null),
}));
