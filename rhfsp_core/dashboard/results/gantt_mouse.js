// Clicks and drags on the bars of the Plotly chart inside `.st-key-board`. It is given numbers only, never text.
// Times are the chart's: milliseconds on the plant's wall clock, written as if that were UTC.
const MINUTE = 60000, DAY = 1440 * MINUTE;
const GRID_MINUTES = [1, 5, 15, 30, 60];
const LEAST_DRAG = 4, REACH = 6, LEAST_WIDTH = 5; // pixels

// Between the chart's coordinates and pixels from the board's corner, at the present size and zoom.
function scaleOf(board) {
  const chart = board.querySelector(".js-plotly-plot"), area = chart?.querySelector('.nsewdrag[data-subplot="xy"]');
  if (!area || !chart.layout) return null;
  const box = area.getBoundingClientRect(), corner = board.getBoundingClientRect();
  const parsed = (text) => Date.parse(text.length > 10 ? `${text.replace(" ", "T")}Z` : text);
  const [first, last] = chart.layout.xaxis.range.map(parsed), [lowest, highest] = chart.layout.yaxis.range;
  const left = box.left - corner.left, top = box.top - corner.top;
  const perPixel = (last - first) / box.width, rowHeight = box.height / (lowest - highest);
  return {
    first, last, perPixel, area,
    x: (time) => left + (Math.min(Math.max(time, first), last) - first) / perPixel,
    y: (row) => top + (row - highest) * rowHeight,
    at: (event) => ({
      time: first + (event.clientX - box.left) * perPixel,
      row: highest + (event.clientY - box.top) / rowHeight,
    }),
  };
}

export default function ({ data, parentElement, setTriggerValue }) {
  const board = parentElement.closest(".st-key-board");
  if (!board) return;
  parentElement.release?.();
  const bars = data.bars.map(([operation, row, start, end, top, bottom, rows]) => (
    { operation, row, start, end, top, bottom, rows: data.rows[rows] }
  ));
  const layer = Object.assign(document.createElement("div"), { className: "gantt-layer" });
  board.append(layer);
  let selected = data.selected, keptZoom = data.zoom_length, drag = null;

  function box(scale, className, start, end, top, bottom) {
    const element = Object.assign(document.createElement("div"), { className });
    const left = scale.x(start), width = scale.x(end) - left, y = scale.y(top);
    element.style.cssText = `left:${left}px; width:${width}px; top:${y}px; height:${scale.y(bottom) - y}px`;
    element.hidden = end <= scale.first || start >= scale.last;
    return element;
  }

  function label(time) {
    const date = new Date(time), clock = date.toISOString().slice(11, 16);
    const day = data.day_one === null
      ? date.toUTCString().replace(/^(\w+), 0?(\d+ \w+).*/, "$1 $2")
      : `day ${Math.floor((time - data.day_one) / DAY) + 1}`;
    return `${day}, ${clock}`;
  }

  function draw() {
    const scale = scaleOf(board), parts = [];
    const outline = (className, bar) => box(scale, className, bar.start, bar.end, bar.top, bar.bottom);
    if (scale && drag?.to) {
      const { bar, to } = drag;
      parts.push(...bar.rows.map((row) => box(scale, "gantt-allowed", scale.first, scale.last, row - 0.5, row + 0.5)));
      const ghost = box(scale, "gantt-ghost", to.start, to.start + bar.end - bar.start, to.row - 0.4, to.row + 0.4);
      ghost.dataset.label = label(to.start);
      ghost.classList.toggle("gantt-forbidden", !bar.rows.includes(to.row) || to.start < data.begins);
      ghost.hidden = false;
      parts.push(ghost);
    }
    if (scale) {
      for (const bar of bars) {
        if (bar.operation === selected) parts.push(outline("gantt-selected", bar));
        else if (data.gave_way.includes(bar.operation)) parts.push(outline("gantt-gave-way", bar));
      }
    }
    layer.replaceChildren(...parts);
    // A zoom that Python keeps would come back with the next chart, so it must hear of zooming out.
    if (scale && keptZoom && scale.last - scale.first > 1.05 * keptZoom) {
      keptZoom = null;
      send({});
    }
  }

  function barAt(event) {
    const scale = scaleOf(board);
    if (!scale || event.target !== scale.area) return null;
    const { time, row } = scale.at(event);
    const distance = (bar) => Math.max(bar.start - time, time - bar.end) / scale.perPixel;
    const near = bars.filter((bar) => row >= bar.top && row <= bar.bottom && distance(bar) <= LEAST_WIDTH / 2);
    return near.sort((one, other) => distance(one) - distance(other))[0];
  }

  function send(message) {
    const { first, last } = scaleOf(board);
    setTriggerValue("gesture", { ...message, zoom: [first, last] });
  }

  function press(event) {
    const bar = event.button === 0 && !drag && barAt(event);
    if (!bar) return;
    // Without the mouse events that would follow, Plotly starts no zoom.
    event.preventDefault();
    document.activeElement?.blur();
    drag = { bar, x: event.clientX, y: event.clientY, grip: scaleOf(board).at(event).time - bar.start };
    selected = bar.operation;
    draw();
  }

  function follow(event) {
    if (!drag) return board.classList.toggle("gantt-over-bar", Boolean(barAt(event)));
    const across = Math.abs(event.clientX - drag.x), scale = scaleOf(board);
    if (!scale || drag.isDropped || !data.can_drag) return;
    if (!drag.to && Math.hypot(across, event.clientY - drag.y) < LEAST_DRAG) return;
    const { time, row } = scale.at(event);
    const grid = MINUTE * (GRID_MINUTES.find((minutes) => minutes * MINUTE >= scale.perPixel) ?? 60);
    // A bar stops at the plan's start. One that is there already goes on, to be refused with the reason.
    const earliest = drag.bar.start > data.begins || Math.round(row) !== drag.bar.row ? data.begins : -Infinity;
    drag.to = {
      start: across < LEAST_DRAG ? drag.bar.start : Math.max(earliest, Math.round((time - drag.grip) / grid) * grid),
      row: Math.min(Math.max(Math.round(row), 0), data.row_count - 1),
    };
    board.classList.add("gantt-dragging");
    draw();
  }

  function drop() {
    if (!drag || drag.isDropped) return;
    const { bar, to } = drag;
    if (to && (to.start !== bar.start || to.row !== bar.row)) {
      // The ghost stays until the answer comes.
      drag.isDropped = true;
      board.classList.replace("gantt-dragging", "gantt-waiting");
      send({ operation: bar.operation, ...to, reach: REACH * scaleOf(board).perPixel });
    } else {
      cancel();
      send({ operation: bar.operation });
    }
  }

  function cancel() {
    drag = null;
    board.classList.remove("gantt-dragging", "gantt-waiting");
    draw();
  }

  function pressKey(event) {
    const key = event.key?.toLowerCase();
    if (key === "escape" && drag && !drag.isDropped) {
      selected = data.selected;
      cancel();
    } else if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y") && !event.target.closest("input")) {
      event.preventDefault();
      document.querySelector(`.st-key-${key === "z" && !event.shiftKey ? "undo" : "redo"} button`)?.click();
    }
  }

  const listening = new AbortController(), options = { capture: true, signal: listening.signal };
  board.addEventListener("pointerdown", press, options);
  window.addEventListener("pointermove", follow, options);
  window.addEventListener("pointerup", drop, options);
  window.addEventListener("pointercancel", cancel, options);
  window.addEventListener("keydown", pressKey, options);
  const redraws = new MutationObserver((changes) => changes.some((change) => change.target !== layer) && draw());
  redraws.observe(board, { subtree: true, childList: true, attributeFilter: ["width", "transform"] });
  cancel();
  parentElement.release = () => {
    listening.abort();
    redraws.disconnect();
    layer.remove();
  };
  return () => parentElement.release();
}
