const NARROW = 420;
const IN_TWO_LINES = "split(replace(datum.label, ' − ', '\\n− '), '\\n')";

export const loadVega = () => import("./vega.js");

/** Legends are stacked, and the names of rows leave room for the plot. */
const narrowed = (width) => (key, value) => {
  if (key === "legend" && value?.columns) return { ...value, columns: 1 };
  return key === "axis" && value?.labelLimit ? { labelExpr: IN_TWO_LINES, labelLineHeight: 11, ...value, labelLimit: 0.45 * width } : value;
};

/** Draws it at the holder's width, and again when that changes, so that its text keeps its size on a phone. */
export function drawChart(holder, { title, spec }) {
  let width = 0;
  const draw = async () => {
    if (!holder.clientWidth || holder.clientWidth === width) return;
    width = holder.clientWidth;
    const config = structuredClone(spec.config ?? {});
    config.axisX = { ...config.axisX, labelOverlap: true, labelSeparation: 6 };
    config.legend = { ...config.legend, labelLimit: width - 80 };
    const size = spec.vconcat // Vega cannot fit a stack of panels to a width
      ? { vconcat: spec.vconcat.map((panel) => ({ ...panel, width: Math.min(panel.width, 0.55 * width - 30) })) }
      : { width, autosize: { type: "fit-x", contains: "padding" } };
    const fitted = JSON.parse(JSON.stringify({ ...spec, ...size, title: undefined, config }),
      width < NARROW ? narrowed(width) : undefined);
    await loadVega();
    // The interpreter (`ast`) spares the page from allowing `eval`.
    await window.vegaEmbed(holder, fitted, { actions: false, renderer: "svg", ast: true, defaultStyle: false });
    Object.assign(holder, { role: "img", ariaLabel: title, ariaRoleDescription: null }); // in place of Vega's
  };
  new ResizeObserver(() => requestAnimationFrame(() => draw().catch(() => holder.replaceChildren("This chart is not drawn.")))).observe(holder);
}
