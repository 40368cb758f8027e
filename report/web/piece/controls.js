// The controls, legend and hint of the view of the piece.
import { byId, fill, html, inputById } from "../dom.js";
import { clock, quantity } from "../format.js";
import { placeAtTime, valueAt } from "../track.js";
import { showsAddedPasses } from "./added-passes.js";
import { FINISH_COLOURS } from "./material.js";

/** @typedef {import("../report.js").Report} Report */

/** About a pixel of the fitted view, and a cell of the solid. */
const FINEST_SHARE = 1 / 800;

/**
 * Whether even the widest cut is a hairline on the piece, as in a shallow engraving.
 * @param {ProgramData} data
 */
export function isTooFine({ job, pieces: [{ axis, blank, max }], original: { track, load } }) {
  if (axis !== null) return false;
  const finest = FINEST_SHARE * Math.hypot(blank.max[0] - blank.min[0], blank.max[1] - blank.min[1]);
  return load > 0 && job.tools.every(({ number, outline }) => {
    const wider = outline.findIndex(([radius]) => 2 * radius > finest);
    if (wider < 0) return true;
    const [[r0, h0], [r1, h1]] = [outline[wider - 1], outline[wider]];
    const depth = h0 + ((h1 - h0) * (finest / 2 - r0)) / (r1 - r0);
    return !track.z.some((z, point) => track.tool[point] === number && z < max[2] - depth);
  });
}

/** @param {ProgramData} data */
export function finishLegend({ original: { finish } }) {
  if (!finish?.againstGrain) return [];
  /** @type {(colour: string, name: string) => Node} */
  const key = (colour, name) => html("span", { class: "swatch", style: `--colour: ${colour}` }, name);
  return [html("div", {}, "Against the grain: ",
    key(FINISH_COLOURS.upMilled, "up-milled"), key(FINISH_COLOURS.downMilled, "down-milled"))];
}

/** @param {ProgramData} data */
function describeFinish({ pieces: [piece], original: { finish } }) {
  if (!piece.hasGrain) return "This material has no grain to cut against.";
  if (!finish) return "The grain is unknown. Give its direction to see where the piece is cut against it.";
  if (finish.againstGrain === 0) return "No wall or slope of the piece is cut against the grain.";
  return `${quantity(finish.againstGrain, "mm")} of the path leave a surface cut against the grain. This is geometry, ` +
    "not a prediction of tear-out: it shows where a woodworker would expect it, and most where it is up-milled.";
}

/**
 * @param {Report} report
 * @param {State} state
 */
export function describePiece(report, { place, surface, finished }) {
  const { data } = report;
  const { wood, original } = data;
  const piece = report.pieceAt(place) ?? data.pieces[0];
  if (piece.axis !== null) {
    return ["The finished piece, with its edges a little rounded; turn it to see its underside. Tilted shows the loads.",
      wood.guessed && "The stock is a guess."];
  }
  const grain = original.finish ? "The grain runs as you gave it; its figure is made up."
    : "The grain is unknown, so none is drawn.";
  return [
    showsAddedPasses(data, report.state) && "Blue lines are the added passes.",
    surface === "finish" && describeFinish(data),
    surface === "load" && "Each place shows the heaviest cut over it. Click one to select that cut.",
    surface === "wood" && piece.hasGrain && grain,
    isTooFine(data) && "These cuts are too fine to show well here; Top draws them all.",
    !finished && "Wood that is still to be cut is drawn coarser.",
    wood.guessed && "The stock is a guess.",
    original.track.frame.some((frame) => frame !== original.track.frame[0]) && `This is setup ${piece.frame + 1}.`,
    !report.pieceAt(place) && "The selected place is in another; Top shows it.",
    original.uncheckedMoves > 0 && "Moves that were not checked may be missing.",
  ];
}

/** @param {Report} report */
export function showPieceControls(report) {
  const [surface, slider] = [inputById("surface"), inputById("progress")];
  if (report.data.pieces[0].axis !== null) {
    for (const control of document.querySelectorAll(".of-piece")) control.setAttribute("hidden", "");
  }
  surface.addEventListener("change", () => report.update({ surface: /** @type {Surface} */ (surface.value) }));
  slider.addEventListener("input", () => {
    const { run } = report.state.place;
    const share = slider.valueAsNumber / Number(slider.max);
    if (share === 1) report.update({ finished: true });
    else report.select(placeAtTime(run, run.track.time, share * run.time));
  });
  byId("progress-end").addEventListener("click", () => report.update({ finished: true }));
  report.watch(({ place, finished, surface: shown }) => {
    surface.value = shown;
    const { time: total, track } = place.run;
    const time = finished ? total : valueAt(place, track.time);
    // While it is in the hand, the slider stays where it is put.
    if (finished || document.activeElement !== slider) slider.valueAsNumber = (Number(slider.max) * time) / (total || 1);
    fill(byId("progress-value"), `${clock(time)} of ${clock(total)}`);
    byId("progress-end").setAttribute("aria-pressed", String(finished));
  });
}
