// The piece, or the toolpath over the stock. A scene that is slow to draw is kept as a picture, which is moved about
// during a pan or a zoom and drawn afresh when the hand rests.
import { Camera } from "./camera.js";
import { byId, contextOf, html } from "./dom.js";
import { listenToGestures, ZOOM_STEP } from "./gestures.js";
import { badgeAt, drawMarks, layOutBadges } from "./map-marks.js";
import { drawAddedPasses } from "./piece/added-passes.js";
import { PieceView } from "./piece/view.js";
import { PathRaster } from "./raster.js";
import { cuttingRange, positionOf } from "./track.js";

const QUICK_SCENE_MS = 12;
const RULER_ROOM_PX = 26;
const REST_MS = 140;
const RADIANS_PER_PIXEL = 0.008;
const STANDPOINTS = { piece: { turn: -0.2, tilt: 0.58 }, top: { turn: 0, tilt: 0 }, tilted: { turn: -0.5, tilt: 0.95 } };
/** Two pixels of the scene to one CSS pixel smooth its lines on any screen. */
const SCENE_RATIO = 2;

/**
 * The cuts, and the stock too unless it dwarfs them.
 * @param {ProgramData} data
 */
function boxOfInterest({ original, wood }) {
  const ranges = /** @type {const} */ (["x", "y", "z"]).map((name) => cuttingRange(original.track, name));
  const cuts = { min: ranges.map(([low]) => low), max: ranges.map(([, high]) => high) };
  const both = {
    min: cuts.min.map((low, axis) => Math.min(low, wood.min[axis])),
    max: cuts.max.map((high, axis) => Math.max(high, wood.max[axis])),
  };
  /** @param {typeof cuts} box */
  const size = ({ min, max }) => Math.hypot(max[0] - min[0], max[1] - min[1]);
  return original.load > 0 && size(cuts) > 0 && size(both) > 2.5 * size(cuts) ? cuts : both;
}

export class PathMap {
  #canvas = /** @type {HTMLCanvasElement} */ (byId("map"));
  #scene = html("canvas");
  #camera = new Camera();
  #raster = new PathRaster();
  /** How the camera stood when the scene was drawn, and how long that took. */
  #drawn = { x: 0, y: 0, scale: 1, ms: 0, sharp: false };
  /** @type {"none" | "rough" | "sharp"} */
  #sceneDue = "sharp";
  #frameDue = false;
  #restTimer = 0;
  #fitted = { scale: 1, width: 0, height: 0 };
  #report;
  #scales;
  #stock;
  #box;
  /** @type {Map<Piece, PieceView>} */
  #pieceViews = new Map();
  #renderer;

  /**
   * @param {import("./report.js").Report} report
   * @param {Scale[]} scales
   * @param {import("./stock-layer.js").StockLayer} stock
   * @param {import("three").WebGLRenderer | null} renderer
   */
  constructor(report, scales, stock, renderer) {
    this.#report = report;
    this.#scales = scales;
    this.#stock = stock;
    this.#box = boxOfInterest(report.data);
    this.#renderer = renderer;
    if (report.data.pieces[0].axis !== null) this.#camera.mostTilt = Math.PI;
    this.#listen();
    let run = report.state.place.run;
    report.watch((state, changed) => {
      if (changed.view) {
        Object.assign(this.#camera, STANDPOINTS[state.view]);
        this.#fit();
      } else if (changed.place) {
        this.#reveal(changed.place);
      }
      if (state.view === "piece" && !changed.view) this.#moved("rough");
      else this.#request(changed.colour || changed.filter || state.place.run !== run ? "sharp" : "none");
      run = state.place.run;
    });
    this.#paint();
    new ResizeObserver(() => {
      const { clientWidth, clientHeight } = this.#canvas;
      if (clientWidth !== this.#fitted.width || clientHeight !== this.#fitted.height) this.#fit();
    }).observe(this.#canvas);
  }

  /** The piece of the selected place, made when it is first shown. */
  get #pieceView() {
    const { data, state } = this.#report;
    if (!this.#renderer || state.view !== "piece") return null;
    const piece = this.#report.pieceAt(state.place) ?? data.pieces[0];
    const view = this.#pieceViews.get(piece) ??
      new PieceView(this.#renderer, data, piece, this.#stock, this.#scales[0], this.#box);
    this.#pieceViews.set(piece, view);
    // The pieces share one renderer.
    if (this.#pieceViews.size > 1) this.#renderer.shadowMap.needsUpdate = true;
    return view;
  }

  #listen() {
    const camera = this.#camera;
    /** @type {(factor: number, x: number, y: number) => void} */
    const zoom = (factor, x, y) => {
      camera.zoom(factor, x, y);
      this.#moved("none");
    };
    listenToGestures(this.#canvas, {
      zoom,
      drag: (right, down, alternate) => {
        const turning = this.#report.state.view !== "top" && !alternate;
        if (turning) camera.orbit(right * RADIANS_PER_PIXEL, -down * RADIANS_PER_PIXEL);
        else camera.pan(right, down);
        this.#moved(turning ? "rough" : "none");
      },
      tap: (x, y, reach) => this.#tap(x, y, reach),
      fit: () => this.#fit(),
    });
    /** @param {number} factor About the selected place, where that is in view. */
    const zoomOnPlace = (factor) => {
      const [x, y] = camera.project(positionOf(this.#report.state.place));
      if (this.#inView(x, y)) zoom(factor, x, y);
      else zoom(factor, this.#fitted.width / 2, this.#fitted.height / 2);
    };
    byId("map-in").addEventListener("click", () => zoomOnPlace(ZOOM_STEP));
    byId("map-out").addEventListener("click", () => zoomOnPlace(1 / ZOOM_STEP));
    byId("map-fit").addEventListener("click", () => this.#fit());
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} reach
   */
  #tap(x, y, reach) {
    const { state } = this.#report;
    if (!this.#drawn.sharp) this.#drawScene(true);
    const badge = badgeAt(layOutBadges(this.#report, this.#camera), x, y);
    if (badge) return this.#report.select(badge.place);
    const picked = state.view === "piece"
      ? this.#pieceView?.pick(state.place.run, x / this.#fitted.width, y / this.#fitted.height) : this.#raster.pick(x, y, reach);
    if (picked) this.#report.update({ place: { run: state.place.run, ...picked } });
  }

  #fit() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (width === 0) return;
    this.#camera.fit(this.#box, width, height - RULER_ROOM_PX);
    this.#fitted = { scale: this.#camera.scale, width, height };
    this.#request("sharp");
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #inView(x, y) {
    return x >= 0 && y >= 0 && x <= this.#fitted.width && y <= this.#fitted.height;
  }

  /** @param {Place} place */
  #reveal(place) {
    const [x, y] = this.#camera.project(positionOf(place));
    if (this.#inView(x, y)) return;
    this.#camera.bring(positionOf(place), this.#fitted.width / 2, this.#fitted.height / 2);
    this.#request("sharp");
  }

  /** @param {"none" | "rough"} least The scene that this move needs at once. */
  #moved(least) {
    this.#drawn.sharp = false;
    clearTimeout(this.#restTimer);
    const quick = this.#drawn.ms < QUICK_SCENE_MS;
    if (!quick) this.#restTimer = setTimeout(() => this.#request("sharp"), REST_MS);
    this.#request(quick ? "sharp" : least);
  }

  /** @param {"none" | "rough" | "sharp"} scene */
  #request(scene) {
    if (scene !== "none") this.#sceneDue = scene;
    if (this.#frameDue) return;
    this.#frameDue = true;
    requestAnimationFrame(() => {
      this.#frameDue = false;
      this.#paint();
    });
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {{ width: number, height: number, ratio: number }} view
   */
  #drawPath(context, view) {
    const { state } = this.#report;
    const camera = this.#camera;
    // A dense path needs thin lines until the zoom opens it up.
    const crowding = Math.log10(Math.max(state.place.run.track.x.length / 3000, 1));
    const zoom = Math.log2(camera.scale / this.#fitted.scale);
    const lineWidth = Math.min(Math.max(2 - 0.4 * crowding + 0.3 * zoom, 1), 3);
    const scale = this.#scales.find(({ column }) => column === state.colour) ?? this.#scales[0];
    this.#raster.draw(state, scale, camera, { ...view, lineWidth });
    this.#stock.draw(context, camera, this.#stock.sliceAt(state.filter.top));
    context.drawImage(this.#raster.canvas, 0, 0, view.width, view.height);
  }

  /** @param {boolean} sharp */
  #drawScene(sharp) {
    const start = performance.now();
    const { state } = this.#report;
    const camera = this.#camera;
    const { width, height } = this.#fitted;
    const view = { width, height, ratio: sharp ? SCENE_RATIO : 1 };
    Object.assign(this.#scene, { width: width * view.ratio, height: height * view.ratio });
    const context = contextOf(this.#scene);
    context.scale(view.ratio, view.ratio);
    const pieceView = this.#pieceView;
    if (pieceView) context.drawImage(pieceView.draw(state, camera, view), 0, 0, width, height);
    else this.#drawPath(context, view);
    if (pieceView) drawAddedPasses(context, this.#report, camera);
    const ms = sharp ? performance.now() - start : this.#drawn.ms;
    this.#drawn = { x: camera.x, y: camera.y, scale: camera.scale, ms, sharp };
  }

  #paint() {
    const { width, height } = this.#fitted;
    if (width === 0) return;
    if (this.#sceneDue !== "none") this.#drawScene(this.#sceneDue === "sharp");
    this.#sceneDue = "none";
    const [camera, drawn] = [this.#camera, this.#drawn];
    const ratio = Math.min(devicePixelRatio, SCENE_RATIO);
    Object.assign(this.#canvas, { width: Math.round(width * ratio), height: Math.round(height * ratio) });
    const context = contextOf(this.#canvas);
    context.scale(ratio, ratio);
    const growth = camera.scale / drawn.scale;
    context.drawImage(this.#scene, camera.x - drawn.x * growth, camera.y - drawn.y * growth,
      width * growth, height * growth);
    drawMarks(context, this.#report, camera, height);
  }
}
