// Picking a file's column, and which of its rows, from lists.
import { roleOf, valuesIn } from "../datasets.js";
import { element } from "../dom.js";
import { showing } from "../status.js";
import { field } from "./fields.js";
import { fileChooser } from "./files.js";
import { recordOf } from "./generated.js";
import { list, mapping, record, ticks } from "./groups.js";
import { asOptions, choice } from "./inputs.js";

const MOST_SUGGESTED_FILTERS = 6;

const having = (dataset, role) => dataset.columns.filter((column) => roleOf(column) === role);
const isTimed = ({ type }) => type === "timestamp" || type === "duration";
const namesOf = (columns) => columns.map(({ name }) => name);

/** For a Column, a GroupedColumn or a RunsColumn. `wants` is as for `controlFor`. */
export function columnPicker(schema, wants) {
  const holder = element("div");
  let details;
  const show = async (dataset, value) => {
    details = dataset && detailsOf(schema, dataset, wants);
    holder.replaceChildren(...(details ? [details.node] : []));
    await details?.write(value ?? suggestion(schema, dataset, wants));
  };
  const file = fileChooser(show);
  return {
    node: element("div", { className: "picker" }, file.node, holder),
    read: (pointer) => details && { dataset: file.read(), ...details.read(pointer) },
    write: async (value) => show(await file.write(value?.dataset), value),
  };
}

/** Named samples, each a whole column of one file. */
export function severalColumns() {
  const holder = element("div");
  let picked;
  const show = (dataset, names = []) => {
    const numeric = dataset?.columns.filter(({ type }) => type !== "text");
    picked = dataset && field(ticks(namesOf(numeric), []), { label: "Columns" });
    holder.replaceChildren(...(picked ? [picked.node] : []));
    picked?.write(names);
  };
  const file = fileChooser((dataset) => show(dataset));
  return {
    node: element("div", { className: "picker" }, file.node, holder),
    read: (pointer) => picked?.read(pointer)?.map((name) => ({ name, data: { dataset: file.read(), column: name } })),
    write: async (samples) => show(await file.write(samples?.[0].data.dataset), samples?.map(({ name }) => name)),
  };
}

export const areWholeColumns = (samples) => Array.isArray(samples)
  && samples.every(({ name, data }) => data?.column === name && data.dataset === samples[0].data.dataset && Object.keys(data).length === 2);

function detailsOf(schema, dataset, wants) {
  const names = namesOf(dataset.columns);
  const column = (blank) => choice(asOptions(names), blank);
  const isRuns = "time" in schema.properties;
  const [events] = having(dataset, "event");
  const keys = namesOf(["scenario", "group", ...(isRuns ? ["replication"] : [])].flatMap((role) => having(dataset, role)));
  const given = {
    column: { hint: wants !== "times" && dataset.columns.some(isTimed) ? "Dates and h:mm:ss are taken in seconds." : "", control: column() },
    by: { label: isRuns ? "Runs are told apart by" : "Grouped by", hint: isRuns ? undefined : "", control: ticks(keys, names.filter((name) => !keys.includes(name))) },
    time: { label: "Clock", hint: "", control: column("None: the order of the rows") },
    kind: { label: "Kind of value", hint: "", control: choice(SERIES_KINDS, "As the file suggests") },
    where: { hint: "", control: mapping(() => filter(dataset), { label: "Filter", add: "Add a filter", least: 0 }) },
    per_run: { hint: "The rows within a run depend on each other. Its mean does not depend on another run's." },
    gaps: { label: "Use the gaps between these times" },
    between: { control: events && list(() => valueChoice(dataset, events.name), { label: "Event", least: 2 }) },
    minus: { hint: "Such as the start, from the end.", control: column("Nothing") },
    pool_scenarios: { label: "Pool scenarios: take the rows of all as one sample", hint: "" },
    keep_failed: { label: "Keep failed: rows marked as failed are true results", hint: "" },
    counts: { control: column("None") },
    replication: { control: column("As guessed") },
    entity: { control: column("As guessed") },
  };
  const front = ["column", ...(isRuns ? ["time", "kind"] : ["by"]), "where"];
  if (wants === "replications" && hasRowsWithinRuns(dataset)) front.push("per_run");
  if (having(dataset, "count").length) front.push("counts");
  if (wants === "values" && dataset.columns.filter(isTimed).length > 1) front.splice(1, 0, "minus");
  if (wants === "values" && having(dataset, "scenario").length) front.push("pool_scenarios");
  const without = ["dataset", ...(events ? [] : ["between", "entity"])];
  return recordOf(schema, { given, front, without, moreLabel: "More ways to take the values" });
}

export const SERIES_KINDS = [["observations", "an observation, such as a wait"], ["level", "a level that holds, such as a queue's length"]];

const hasRowsWithinRuns = (dataset) => ["step", "entity", "event"].includes(dataset.row_kind) && having(dataset, "replication").length > 0;

/** What the file's roles suggest. It all stands in the form, where it can be changed. */
function suggestion(schema, dataset, wants) {
  const [clock] = having(dataset, "time");
  const measures = having(dataset, "measure");
  const measure = measures.find(({ name }) => /wait|delay|time/i.test(name)) ?? measures[0];
  const stamps = dataset.columns.find(({ type }) => type === "timestamp");
  const scenarios = having(dataset, "scenario");
  const isRuns = "time" in schema.properties;
  const isGrouped = schema.required.includes("by");
  const picksOne = !isGrouped && (isRuns || wants === "replications") && scenarios.length <= MOST_SUGGESTED_FILTERS;
  const first = (column) => [column.name, String(dataset.preview[0][dataset.columns.indexOf(column)])];
  return {
    column: (wants === "times" ? clock ?? stamps ?? measure : measure ?? clock)?.name,
    by: isGrouped ? namesOf(scenarios.length ? scenarios : having(dataset, "group")) : undefined,
    time: clock?.name,
    kind: dataset.row_kind === "entity" ? "observations" : undefined,
    where: picksOne ? Object.fromEntries(scenarios.map(first)) : undefined,
    per_run: (wants === "replications" && hasRowsWithinRuns(dataset)) || undefined,
    counts: wants === "times" ? undefined : having(dataset, "count")[0]?.name,
  };
}

function valueChoice(dataset, column) {
  const control = choice([]);
  const offerThoseOf = async (name) => control.offer(name ? asOptions(await valuesIn(dataset.id, name)) : []);
  const offered = offerThoseOf(column);
  return { ...control, offerThoseOf, write: async (value) => offered.then(() => control.write(value === undefined ? value : String(value))) };
}

function filter(dataset) {
  const [name, value] = [choice(asOptions(namesOf(dataset.columns))), valueChoice(dataset)];
  name.input.onchange = showing("Loading…", () => value.offerThoseOf(name.read()));
  const fields = { name: field(name, { label: "Filter's column", unseen: true }), value: field(value, { label: "equal to" }) };
  const row = record(fields, { required: ["name", "value"] });
  row.node.className = "filter";
  return { ...row, write: async (pair) => value.offerThoseOf(pair.name).then(() => row.write(pair)) };
}
