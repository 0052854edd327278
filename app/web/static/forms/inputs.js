// The controls that are a single input.
import { element } from "../dom.js";
import { fault } from "./fields.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const MISSING = /^(na|n\/a|nan|null|-)$/i;

function typed(input, parse, format = String) {
  return {
    node: input,
    input,
    read: (pointer) => (input.value.trim() ? parse(input.value.trim(), pointer) : undefined),
    write: (value) => (input.value = value === undefined || value === null ? "" : format(value)),
  };
}

function numberIn(text, pointer) {
  const value = Number(text.replace("−", "-"));
  if (NUMBER.test(text.replace("−", "-")) && Number.isFinite(value)) return value;
  const isUnclear = /^[-+−\d.,]*\d,\d[\d.,]*$/.test(text);
  throw fault(pointer, isUnclear
    ? `The comma in "${text}" could mean several things. Use a point for decimals, no mark for thousands, and spaces between values.`
    : `"${text.slice(0, 40)}" is not a number.`);
}

/** In one number a comma is the decimal mark, unless it could set off thousands. */
const oneNumberIn = (text, pointer) => numberIn(/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text) ? text : text.replace(/^([-+]?\d*),(\d+)$/, "$1.$2"), pointer);

/** Commas alone part the values only where none of them could be a decimal mark. */
function numbersIn(text, pointer) {
  const commasPart = !/[\s;]/.test(text) && /\.|,.*,/.test(text);
  const words = text.split(commasPart ? "," : /,?[\s;]+|,$/).filter((word) => word);
  return words.map((word) => (MISSING.test(word) ? null : numberIn(word, pointer)));
}

const spelt = (values) => values.map((value) => (value === null ? "NA" : Number(value))).join(" ");
const linesOf = (text) => text.split("\n").map((line) => line.trim()).filter((line) => line);
const area = (placeholder) => element("textarea", { rows: 2, spellcheck: false, placeholder });

export const text = (properties = {}) => typed(element("input", { type: "text", ...properties }), (entered) => entered);

export const number = (usual) => typed(element("input", { type: "text", className: "number", placeholder: usual ?? "" }), oneNumberIn);

/** A share, entered as a percentage. One below `least` was surely meant as a share. */
export function percent(usual, least = 0) {
  const shown = (share) => String(Number((100 * share).toPrecision(14)));
  const parse = (entered, pointer) => {
    const value = oneNumberIn(entered.replace(/\s*%$/, ""), pointer);
    if (value <= least || value >= 100) throw fault(pointer, `Give a percentage above ${least} and below 100.`);
    return Number((value / 100).toPrecision(14));
  };
  const control = typed(number(usual && shown(usual)).input, parse, shown);
  return { ...control, node: element("span", { className: "unit" }, control.input, "%") };
}

export const numbers = () => typed(area("Values, with spaces or lines between them"), numbersIn, spelt);

export const matrix = () => typed(area("A row on each line"),
  (entered, pointer) => linesOf(entered).map((line) => numbersIn(line, pointer)), (rows) => rows.map(spelt).join("\n"));

export const lines = () => typed(area("One on each line"), linesOf, (values) => values.join("\n"));

export function tick() {
  const input = element("input", { type: "checkbox" });
  return { node: input, input, read: () => input.checked || undefined, write: (value) => (input.checked = Boolean(value)) };
}

/** Of [value, label] pairs. The first, `blank`, stands for no entry. `offer` replaces the others. */
export function choice(options, blank = "Choose…") {
  const input = element("select");
  let values = [];
  const read = () => values[input.selectedIndex];
  const write = (value) => (input.selectedIndex = Math.max(0, values.indexOf(value)));
  const offer = (offered) => {
    const chosen = read();
    const all = [[undefined, blank], ...offered];
    values = all.map(([value]) => value);
    input.replaceChildren(...all.map(([value, label]) => element("option", { value: value ?? "" }, label)));
    write(chosen);
  };
  offer(options);
  return { node: input, input, read, write, offer };
}

export const asOptions = (names) => names.map((name) => [name, name]);
