// Draws the dashboard's charts with the Chart.js that the admin theme brings.

const series = JSON.parse(document.getElementById("series")?.textContent ?? "null");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--g-${name}`);

function dataset(label, data, tone, options) {
  return { label, data, backgroundColor: colour(tone), borderColor: colour(tone), ...options };
}

const CHARTS = {
  outcomes: () => [
    dataset("Succeeded", series.succeeded, "accent"),
    dataset("Failed", series.failed, "danger"),
    dataset("Unfinished or cancelled", series.other, "neutral"),
  ],
  latency: () => [dataset("Seconds", series.latency, "accent", { type: "line", borderWidth: 2, pointRadius: 2 })],
  spend: () => [dataset("Credits", series.spend, "accent")],
};

const VALUE_TICKS = { outcomes: { precision: 0 }, latency: { format: { style: "unit", unit: "second", unitDisplay: "narrow" } } };

function draw(canvas) {
  const ticks = { color: colour("subtle"), font: { size: 11 }, maxTicksLimit: 4, maxRotation: 0 };
  Chart.getChart(canvas)?.destroy();
  new Chart(canvas, {
    type: "bar",
    data: { labels: series.labels, datasets: CHARTS[canvas.dataset.chart]() },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { display: false } },
      scales: {
        x: { stacked: true, ticks, grid: { display: false }, border: { color: colour("line") } },
        y: {
          stacked: true,
          beginAtZero: true,
          ticks: { ...ticks, ...VALUE_TICKS[canvas.dataset.chart] },
          grid: { color: colour("line") },
          border: { display: false },
        },
      },
    },
  });
}

const drawAll = () => document.querySelectorAll("canvas[data-chart]").forEach(draw);
drawAll();
// The theme is a class of the root element.
new MutationObserver(drawAll).observe(document.documentElement, { attributeFilter: ["class"] });
