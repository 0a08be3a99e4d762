// The one plotly template. Its colours are theme.css's, so it serves both themes.

export const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  showTips: false,
  showAxisDragHandles: false,
  doubleClick: "reset",
};

export const NARROW_PIXELS = 420;
// On a touch screen a drag has to scroll the page.
const touch = matchMedia("(pointer: coarse)").matches;

export function template(width, large = false) {
  const size = large ? Math.round(Math.min(Math.max(innerHeight / 32, 15), width / 26, 28)) : width < NARROW_PIXELS ? 13 : 15;
  const axis = {
    gridcolor: "var(--grid)",
    linecolor: "var(--muted)",
    tickcolor: "var(--muted)",
    showline: true,
    zeroline: false,
    ticks: "outside",
    ticklen: 4,
    exponentformat: "power",
    // If it hid them all, as it can in the middle of a resize, plotly would put the title at infinity.
    ticklabeloverflow: "allow",
    title: { font: { size: size + 1 }, standoff: 6 },
    automargin: true,
  };
  const depthAxis = { gridcolor: "var(--grid)", linecolor: "var(--muted)", showspikes: false, zeroline: false };
  const colorbar = { thickness: 10, outlinewidth: 0, nticks: 4, tickfont: { size: size - 2 } };
  return {
    layout: {
      font: { family: "var(--font)", size, color: "var(--ink)" },
      paper_bgcolor: "var(--surface)",
      plot_bgcolor: "var(--surface)",
      margin: { l: 52, r: 14, t: 28, b: 44 },
      xaxis: axis,
      yaxis: axis,
      scene: { xaxis: depthAxis, yaxis: depthAxis, zaxis: depthAxis },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", bgcolor: "rgba(0,0,0,0)", font: { size: size - 1 } },
      hovermode: "closest",
      hoverlabel: {
        bgcolor: "var(--surface)",
        bordercolor: "var(--muted)",
        font: { color: "var(--ink)", size },
        // Cutting a name short could split one of the character references that keep it plain.
        namelength: -1,
      },
      dragmode: touch ? false : "zoom",
    },
    data: { heatmap: [{ colorbar }], contour: [{ colorbar }] },
  };
}
