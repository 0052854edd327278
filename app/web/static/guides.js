// The guided paths. Each step is an analysis whose few fields are asked for in plain words.
import { columnOf, example, nameOf, valuesIn } from "./datasets.js";
import { element } from "./dom.js";
import { areWholeColumns, columnPicker, severalColumns } from "./forms/columns.js";
import { fault, field } from "./forms/fields.js";
import { recordOf } from "./forms/generated.js";
import { either, list, record } from "./forms/groups.js";
import { asOptions, choice, number, text } from "./forms/inputs.js";
import { analyses, named } from "./openapi.js";
import { question } from "./question.js";
import { showing } from "./status.js";

const column = (wants) => columnPicker(named("Column"), wants);
const from = async (file, rest) => ({ dataset: await example(file), ...rest });
const clinic = (rest) => from("clinic.csv", { column: "minutes in the clinic", ...rest });

const series = () => ({
  runs: { label: "What happened during the runs", hint: "A row for each customer or each step of the clock. Five runs or more are best.", control: columnPicker(named("RunsColumn")) },
});
const seriesExample = async () => ({ runs: await from("waits.csv", { column: "wait" }) });

const pairing = (label, yes) => ({ label, hint: "", control: choice([["paired", yes]], "No, or I do not know") });

function designs() {
  const design = () => record({
    data: field(column("replications"), { label: "Its runs", unseen: true }),
    name: field(text({ placeholder: "As its file" }), { label: "Name" }),
  }, { required: ["data"] });
  const each = list(design, { label: "Design", add: "Add a design", least: 2 });
  const withNames = (pointer) => each.read(pointer)?.map(({ name, data }, i, all) => {
    const file = nameOf(data.dataset);
    const isShared = all.filter((other) => nameOf(other.data.dataset) === file).length > 1;
    return { name: name ?? (isShared ? `Design ${i + 1}` : file), data };
  });
  const control = either([
    { label: "One file, with a column that names the design", fits: (value) => !Array.isArray(value), make: () => columnPicker(named("GroupedColumn"), "replications") },
    { label: "One file, with a column for each design", fits: areWholeColumns, make: severalColumns },
    { label: "A file for each design", fits: Array.isArray, make: () => ({ ...each, read: withNames }) },
  ], "The designs");
  return {
    systems: { label: "The runs of each design", hint: "", control },
    design: pairing("Pairing: did run 1 of every design use the same random numbers, and run 2, and so on?", "Yes, paired: compare them run by run"),
  };
}

/** A list of the designs that `systems` holds just now. */
function baseline(systems) {
  const control = choice([], "None: compare every pair");
  const namesOfDesigns = (designs) => (designs.by ? valuesIn(designs.dataset, ...designs.by) : designs.map(({ name }) => name));
  const refresh = async () => {
    const names = await Promise.resolve().then(() => namesOfDesigns(systems.read("/systems"))).catch(() => []); // while half filled in
    control.offer(asOptions(names));
  };
  systems.node.addEventListener("change", showing("Loading…", refresh));
  return { label: "Baseline", hint: "Each of the others is compared with it.", control: { ...control, write: (name) => refresh().then(() => control.write(name)) } };
}

/** The real system's column follows the model's, if its file has one of that name. */
function inStep(fields) {
  const [model, system] = [fields.model.control, fields.system.control];
  const follow = async () => {
    const [{ column: name }, theirs] = [model.read("/model"), system.read("/system")];
    if (theirs.column !== name && columnOf({ ...theirs, column: name })) await system.write({ ...theirs, column: name });
  };
  const tryTo = () => follow().catch(() => {}); // while half filled in
  model.node.addEventListener("change", tryTo);
  system.node.addEventListener("change", ({ target }) => target.matches(".chooser") && tryTo());
  return fields;
}

export const PATHS = [
  {
    title: "Model an input",
    blurb: "Get the distribution or the arrival schedule to type into your simulator.",
    steps: {
      fit: {
        tab: "From measurements",
        route: "inputs/fit",
        action: "Find the distribution",
        fields: () => ({ data: { label: "Your measurements", hint: "Such as service times, in the order in which they were taken.", control: column("values") } }),
        sent(entered) {
          const { type, role } = columnOf(entered.data) ?? {};
          const isClock = type === "timestamp" || (type === "duration" && role === "time");
          if (isClock && !["minus", "gaps", "between"].some((way) => entered.data[way])) {
            throw fault("/data/column", "These are times on a clock, not durations. Subtract the start from the end, or go to “From arrival times”.");
          }
          return entered;
        },
        example: async () => ({ data: await from("service-times.csv", { column: "minutes" }) }),
      },
      arrivals: {
        tab: "From arrival times",
        route: "inputs/arrivals",
        action: "Find the schedule",
        fields: () => ({
          times: { label: "When each one arrived", hint: "Dates and times, or times counted from 0. Several days are best.", control: column("times") },
          unit: { label: "Unit: the times are", hint: "", control: choice(asOptions(["seconds", "minutes", "hours", "days"]).map(([unit]) => [unit, `${unit} from the start`]), "dates, or times of day") },
          period: { label: "Period: a rate for", hint: "", control: choice([[3600, "every hour"], [1800, "every half hour"], [900, "every quarter of an hour"]], "periods that suit the data") },
        }),
        // The form has the period in seconds, and the request in the unit of the times.
        sent(entered) {
          const { type } = columnOf(entered.times) ?? {};
          const unit = entered.unit ?? (type === "duration" ? "seconds" : undefined);
          if (!unit && type === "number") throw fault("/unit", "This column holds numbers, not dates. Choose their unit.");
          return { ...entered, unit, period: entered.period && entered.period / secondsIn(unit) };
        },
        entered: (sent) => ({ ...sent, period: sent.period && Math.round(sent.period * secondsIn(sent.unit)) }),
        example: async () => ({ times: await from("arrivals.csv", { column: "arrived" }), period: 3600 }),
      },
      guesses: {
        tab: "From guesses",
        route: "inputs/elicit",
        action: "Find the distribution",
        fields: () => ({
          min: { label: "The least it can be", hint: "" },
          mode: { label: "The most likely value", hint: "" },
          max: { label: "The most it can be", hint: "" },
          mean: { label: "Its average, if you know it", hint: "" },
        }),
        example: () => ({ min: 4, mode: 7, max: 20 }),
      },
    },
  },
  {
    title: "Validate my model",
    blurb: "See whether it is close enough to the real system.",
    steps: {
      validate: {
        route: "validation/accuracy",
        action: "Check the model",
        fields: () => inStep({
          model: { label: "What the model gave", hint: "One value for each run, such as its mean wait.", control: column("replications") },
          system: {
            label: "What the real system gave",
            hint: "The same measure in the same unit, such as the mean wait on each day.",
            control: either([
              { label: "Measurements", fits: (value) => typeof value === "object", make: () => column("replications") },
              { label: "One known value", fits: Number.isFinite, make: number },
            ], "The real system"),
          },
          tolerance: { label: "How far off may the model's mean be?", hint: "Either way, in the unit of the measure." },
          design: pairing("Pairing: was each run fed the real inputs of one of those days?", "Yes, paired: compare them day by day"),
        }),
        example: async () => ({ model: await from("model-runs.csv", { column: "mean wait" }), system: await from("measured-days.csv", { column: "mean wait" }), tolerance: 1.5 }),
      },
    },
  },
  {
    title: "Plan my runs",
    blurb: "How long a warm-up, how long a run, and how many runs.",
    steps: {
      warmup: { tab: "The warm-up", route: "outputs/warmup", action: "Find the warm-up", fields: series, example: seriesExample },
      length: {
        tab: "The length of a run",
        route: "outputs/steady-state",
        action: "Check the length",
        fields: () => ({ ...series(), relative_precision: { label: "Precision: how closely must you know the long-run mean?", hint: "As ± this share of it." } }),
        example: async () => ({ ...(await seriesExample()), relative_precision: 0.05 }),
      },
      runs: {
        tab: "The number of runs",
        route: "planning/replications",
        action: "Count the runs",
        fields: () => ({
          data: { label: "The runs so far", hint: "One value for each run. Ten runs are a good start.", control: column("replications") },
          relative_precision: { label: "Precision: how closely must you know the mean?", hint: "As ± this share of it." },
          half_width: { label: "Or a half-width: within ±", hint: "In the unit of the measure.", control: number() },
          interval: { label: "Allow for skew?", hint: "Waits and queues are skewed.", control: choice([["t", "No: the textbook's t interval"]], "Yes") },
        }),
        without: ["measures"],
        sent: (entered) => ({ interval: "robust", ...entered }),
        example: async () => ({ data: await clinic({ where: { nurses: "5" } }), relative_precision: 0.02 }),
      },
    },
  },
  {
    title: "Compare designs",
    blurb: "See which differences are real, and which design is best.",
    steps: {
      compare: {
        tab: "With a baseline",
        route: "comparisons/many",
        action: "Compare",
        fields() {
          const { systems, design } = designs();
          return { systems, control: baseline(systems.control), design, practical_difference: { label: "The smallest difference that matters", hint: "Optional. In the unit of the measure." } };
        },
        example: async () => ({ systems: await clinic({ by: ["nurses"] }), control: "4", design: "paired" }),
      },
      best: {
        tab: "Find the best",
        route: "comparisons/best",
        action: "Find the best",
        fields() {
          const { systems, design } = designs();
          const goal = { label: "The best design has", hint: "", control: choice([["min", "the smallest mean"], ["max", "the largest mean"]]) };
          return { systems, goal, design, indifference: { hint: "Optional. With it, you learn how many more runs would settle a tie." } };
        },
        example: async () => ({ systems: await clinic({ by: ["nurses"] }), goal: "min", design: "paired", indifference: 0.25 }),
      },
    },
  },
];

const secondsIn = (unit) => ({ minutes: 60, hours: 3600, days: 86400 })[unit] ?? 1;

export function guideScreen(name) {
  const path = PATHS.find(({ steps }) => Object.hasOwn(steps, name)) ?? PATHS[0];
  const steps = Object.entries(path.steps);
  const [key, { route, action, fields, without, example: exampleOf, sent = (same) => same, entered = (same) => same }] = steps.find(([each]) => each === name) ?? steps[0];
  const given = fields();
  const form = recordOf(analyses.get(route).schema, { given, front: Object.keys(given), without });
  const tabs = steps.length > 1 && element("nav", { className: "tabs", ariaLabel: path.title },
    steps.map(([each, { tab }]) => element("a", { href: `#ask/${each}`, ariaCurrent: each === key ? "page" : null }, tab)));
  const control = { node: form.node, read: (pointer) => sent(form.read(pointer)), write: (request) => form.write(entered(request)) };
  return question({ key, route, action, control, example: exampleOf, top: [element("h1", { tabIndex: -1 }, path.title), tabs] });
}
