// A control for any schema, so that a new analysis has a form with no further work.
import { element } from "../dom.js";
import { formsOf, resolved } from "../openapi.js";
import { choiceName, fieldName, heading, plain } from "../words.js";
import { areWholeColumns, columnPicker, severalColumns } from "./columns.js";
import { field } from "./fields.js";
import { fileChooser } from "./files.js";
import { either, list, mapping, record } from "./groups.js";
import * as inputs from "./inputs.js";

const FORM_NAMES = {
  Frequencies: "Values with their counts",
  SampleSummary: "A mean and its spread",
  GroupedColumn: "One file, with a column that names the groups",
  Timestamps: "A list of dates and times",
  TimedRun: "Values with their times",
  Group: "A file or a list for each",
  RawGroup: "A file or a list for each",
};
const USUALLY_COLUMNS = ["factors", "variables", "measures", "components"];
const PERCENTAGES = {
  confidence: { least: 1, hint: "How often intervals made this way hold the truth." },
  relative_precision: { least: 0, hint: "How closely the mean should be known, as ± this share of it." },
};

const isNumber = ({ type }) => type === "number" || type === "integer";
const isFigure = (schema) => isNumber(schema) || schema.type === "boolean";
const itemsOf = (schema) => (schema.type === "array" ? resolved(schema.items) : {});
const isColumn = (schema) => Boolean(schema.properties?.dataset && schema.properties.column);
const constantsOf = ({ properties = {} }) => Object.entries(properties).filter(([, each]) => "const" in each).map(([name, each]) => [name, each.const]);

/** `wants` tells a column picker which column to suggest: "values", "times" or "replications". */
export function controlFor(raw, { name, label, wants }) {
  const schema = resolved(raw);
  const items = itemsOf(schema);
  const inner = { label, wants: { SampleForm: "replications", GroupsForm: "replications", TimesForm: "times" }[schema.name] ?? wants };
  if (schema.name === "DatasetForm") return fileChooser();
  if (isColumn(schema)) return columnPicker(schema, wants);
  if (schema.oneOf) return eitherOf(schema, { ...inner, name });
  if ("const" in schema) return { node: element("span"), read: () => schema.const, write() {} };
  if (schema.enum) return choiceOf(schema);
  if (isNumber(schema)) return name in PERCENTAGES ? inputs.percent(schema.default, PERCENTAGES[name].least) : inputs.number(schema.default);
  if (schema.type === "boolean") return inputs.tick();
  if (isFigure(items)) return inputs.numbers();
  if (isFigure(itemsOf(items))) return inputs.matrix();
  if (items.type === "string" && !items.enum) return inputs.lines();
  if (schema.type === "array") return list(() => controlFor(items, inner), { label, least: items.name?.endsWith("Group") ? 2 : 1 });
  if (schema.properties) return recordOf(schema);
  if (schema.type !== "object") return inputs.text();
  const pair = { properties: { name: { type: "string" }, value: schema.additionalProperties }, required: ["name", "value"] };
  return mapping(() => recordOf(pair), { label });
}

function choiceOf(schema) {
  const options = schema.enum.filter((value) => value !== schema.default).map((value) => [value, choiceName(value)]);
  return inputs.choice(options, schema.default ? choiceName(schema.default) : "Choose…");
}

/** `given` may have a `label`, `hint` or `control` for a field. With `front`, the other fields are folded away. */
export function recordOf(schema, { given = {}, front, without = [], moreLabel } = {}) {
  const constants = Object.fromEntries(constantsOf(schema));
  const names = [...new Set([...(front ?? []), ...Object.keys(schema.properties)])]
    .filter((name) => name in schema.properties && !(name in constants) && !without.includes(name));
  const fields = Object.fromEntries(names.map((name) => [name, fieldOf(name, schema.properties[name], given[name])]));
  const required = names.filter((name) => schema.required?.includes(name));
  const control = record(fields, { required, more: front ? names.filter((name) => !front.includes(name)) : [], moreLabel });
  const read = (pointer) => {
    const value = control.read(pointer);
    return value && { ...constants, ...value };
  };
  return { ...control, read };
}

function fieldOf(name, schema, { label = fieldName(name), hint, control } = {}) {
  const described = PERCENTAGES[name]?.hint ?? plain(schema.description ?? "");
  return field(control ?? controlFor(schema, { name, label }), { label, hint: hint ?? described });
}

/** A file comes first, and else the usual form. Named samples are always entered as a list. */
function eitherOf(schema, options) {
  const isUsual = (form) => isColumn(form) || ("const" in form && form.const === schema.default);
  const forms = formsOf(schema).toSorted((a, b) => isUsual(b) - isUsual(a));
  const hasGroups = forms.some((form) => itemsOf(form).name?.endsWith("Group"));
  const offered = forms.filter((form) => !(hasGroups && form.type === "object" && !form.properties)).map((form) => ({
    label: nameOfForm(form),
    fits: (value) => fits(form, value),
    make: () => controlFor(isNumber(form) ? { ...form, default: schema.default } : form, options),
  }));
  const sideBySide = { label: "One file, with a column for each", fits: areWholeColumns, make: severalColumns };
  if (hasGroups) offered.splice(USUALLY_COLUMNS.includes(options.name) ? 0 : 1, 0, sideBySide);
  const control = either(offered, options.label);
  const isByName = (value) => hasGroups && value?.constructor === Object && typeof value.dataset !== "string";
  const write = (value) => control.write(isByName(value) ? Object.entries(value).map(([name, data]) => ({ name, data })) : value);
  const read = (pointer) => {
    const value = control.read(pointer);
    return value === schema.default ? undefined : value;
  };
  return { ...control, read, write };
}

function nameOfForm(form) {
  const items = itemsOf(form);
  const [[, kind] = []] = constantsOf(form);
  const special = FORM_NAMES[form.name] ?? FORM_NAMES[items.name];
  if (special) return special;
  if (kind ?? form.const) return heading(choiceName(kind ?? form.const));
  if (isColumn(form)) return "A column of a file";
  if (isNumber(form)) return "One number";
  if (isFigure(items)) return "A list of values";
  if (form.type === "array") return items.properties ? "Several" : "Several lists of values";
  return form.properties ? heading(Object.keys(form.properties).map(fieldName).join(", ").toLowerCase()) : "One for each name";
}

function fits(raw, value) {
  const schema = resolved(raw);
  if (schema.oneOf) return schema.oneOf.some((form) => fits(form, value));
  if ("const" in schema) return value === schema.const;
  if (Array.isArray(value)) return schema.type === "array" && value.slice(0, 5).every((each) => each === null || fits(schema.items, each));
  if (typeof value !== "object") return typeof value === "string" ? schema.type === "string" : isFigure(schema);
  if (!schema.properties) return schema.type === "object";
  return Object.keys(value).every((name) => name in schema.properties) && constantsOf(schema).every(([name, kind]) => value[name] === kind);
}
