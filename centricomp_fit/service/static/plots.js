// Draws the page's charts with plotly.js, lets a click tick a row, and follows work in the background.
// Without this script a chart is a still picture, and rows are ticked in their table.
"use strict";

{
  const MOST_NAMED = 12;
  let loading;
  const library = () =>
    (loading ??= new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src: "/plots/plotly.min.js", onload, onerror })),
    ));

  async function draw(figure) {
    const { data, layout, notes, file } = JSON.parse(figure.querySelector("script").textContent);
    const plot = figure.appendChild(document.createElement("div"));
    const form = figure.closest("form[data-rows]");
    plot.style.height = `${layout.height}px`;
    for (const trace of data) trace.hovertext = trace.hovertext.map((place) => notes[place]);
    await library();
    await Plotly.newPlot(plot, data, layout, {
      responsive: true,
      displaylogo: false,
      displayModeBar: true,
      showTips: false,
      typesetMath: false,
      // The buttons are named one by one, so that none can send a chart to another host.
      modeBarButtons: [["zoom2d", "pan2d", ...(form ? ["select2d"] : []), "resetScale2d", "toImage"]],
      toImageButtonOptions: { format: "svg", filename: file, width: null, height: null },
    });
    if (form) await tickByClick(plot, form);
    figure.dataset.chart = "drawn";
  }

  // The form's checkboxes hold the choice. A row that the table does not list gets a hidden one.
  async function tickByClick(plot, form) {
    const ticked = () => new Set(new FormData(form).getAll("row").map(Number));
    const box = (row) =>
      form.querySelector(`input[name=row][value="${row}"]`) ??
      form.appendChild(Object.assign(document.createElement("input"), { type: "checkbox", name: "row", value: row, hidden: true }));
    const points = plot.data.filter((trace) => trace.customdata);
    const panels = [...new Map(points.map(({ xaxis, yaxis }) => [yaxis, { xaxis, yaxis }])).values()];
    const marker = { symbol: "circle-open", size: 16, color: "#1d2733", line: { width: 2 } };
    const ring = { x: [], y: [], name: "ticked", mode: "markers", marker, hoverinfo: "skip", showlegend: false };
    const rings = panels.map((_, index) => plot.data.length + index);
    await Plotly.addTraces(plot, panels.map((panel) => ({ ...ring, ...panel })));

    function show() {
      const rows = ticked(), status = form.querySelector("[data-ticked]");
      const along = (axis) =>
        panels.map(({ yaxis }) =>
          points.filter((trace) => trace.yaxis === yaxis).flatMap((trace) => trace[axis].filter((_, i) => rows.has(trace.customdata[i]))),
        );
      const named = [...rows].sort((a, b) => a - b).join(", ");
      status.textContent = rows.size > MOST_NAMED ? `Ticked: ${rows.size} rows` : rows.size ? `Ticked: row${rows.size > 1 ? "s" : ""} ${named}` : "";
      if (rows.size) status.append(Object.assign(document.createElement("button"), { type: "button", textContent: "Clear", onclick: clear }));
      return Plotly.update(plot, { x: along("x"), y: along("y"), selectedpoints: null }, { selections: [] }, rings);
    }
    function clear() {
      for (const row of ticked()) box(row).checked = false;
      show();
    }

    plot.on("plotly_click", ({ points: [{ customdata: row }] }) => {
      if (row === undefined) return;
      box(row).checked = !box(row).checked;
      show();
    });
    plot.on("plotly_selected", async (event) => {
      const rows = (event?.points ?? []).map((point) => point.customdata).filter((row) => row !== undefined);
      if (!rows.length) return;
      for (const row of rows) box(row).checked = true;
      await show();
      Plotly.restyle(plot, { selectedpoints: null });
    });
    form.addEventListener("change", ({ target }) => target.name === "row" && show());
    if (ticked().size) await show();
  }

  // A part that is still being worked on names the address of its next state.
  async function follow(part) {
    while (part.dataset.pending) {
      await new Promise((resume) => setTimeout(resume, 700));
      const response = await fetch(part.dataset.pending).catch(() => null);
      if (!response) continue;
      const next = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(part.id);
      if (!next) return location.reload();
      for (const { id } of part.querySelectorAll("details[id][open]")) next.querySelector(`#${id}`)?.setAttribute("open", "");
      part.replaceWith(next);
      part = next;
    }
  }

  document.querySelectorAll("[data-chart]").forEach(draw);
  document.querySelectorAll("[data-pending]").forEach(follow);
}
