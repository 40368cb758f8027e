// Draws the carved stock and the bit with three.js, as the map's camera sees them.
import {
  BufferGeometry, ColorManagement, DirectionalLight, HemisphereLight, LatheGeometry, LinearSRGBColorSpace, Matrix4, Mesh,
  MeshPhongMaterial, OrthographicCamera, PlaneGeometry, Raycaster, Scene, ShadowMaterial, Vector2, Vector3, WebGLRenderer,
} from "three";

import { html } from "../dom.js";
import { positionOf } from "../track.js";
import { PieceMaterial } from "./material.js";
import { cellOf, Replay } from "./replay.js";
import { solidGeometries } from "./solid.js";
import { uncutGeometry } from "./uncut.js";

/** Low, and from the back left, as a relief is lit for a photograph. */
const TOWARD_LAMP = new Vector3(-0.68, 0.2, 0.7);
const SHADOW_TEXELS = 2048;
/** A light of this intensity shows a face that is turned to it in its own colour. */
const FULL_LIGHT = Math.PI;

/** @typedef {import("./replay.js").Stage} Stage */

/** @returns {WebGLRenderer | null} null without WebGL 2. */
export function openRenderer() {
  const canvas = html("canvas");
  const context = canvas.getContext("webgl2", { alpha: true, antialias: false });
  if (!context) return null;
  // Colours go to the screen as they are given, so that a load has the colour that the legend shows for it.
  ColorManagement.enabled = false;
  return Object.assign(new WebGLRenderer({ canvas, context }), { outputColorSpace: LinearSRGBColorSpace });
}

/**
 * @param {Vector3} centre
 * @param {number} radius Of the ball in which it casts shadows.
 */
function lampOver(centre, radius) {
  const lamp = new DirectionalLight("#fff6ea", 0.5 * FULL_LIGHT);
  lamp.castShadow = true;
  lamp.position.copy(centre).addScaledVector(TOWARD_LAMP, 2 * radius);
  lamp.target.position.copy(centre);
  lamp.shadow.mapSize.set(SHADOW_TEXELS, SHADOW_TEXELS);
  lamp.shadow.bias = -1.5 / SHADOW_TEXELS;
  lamp.shadow.radius = 1.5;
  Object.assign(lamp.shadow.camera, { left: -radius, right: radius, top: radius, bottom: -radius, near: 0, far: 4 * radius });
  return lamp;
}

export class PieceView {
  #scene = new Scene();
  #camera = new OrthographicCamera(0, 1, 1, 0);
  #headlamp = new DirectionalLight("#fff", 0.2 * FULL_LIGHT);
  #bit = new Mesh(new BufferGeometry(),
    new MeshPhongMaterial({ color: "#8d97a3", specular: "#777", shininess: 24, transparent: true }));
  /** @type {Map<Run, Replay>} */
  #replays = new Map();
  /** What the meshes and the material were last made for. */
  #shown = { tool: NaN, until: /** @type {Place | null} */ (null), loads: /** @type {Stage | null} */ (null) };
  /** @type {Stage | null} */
  #stage = null;
  #data;
  #piece;
  #renderer;
  #loadScale;
  #material;
  #solids;
  #uncut;

  /**
   * @param {WebGLRenderer} renderer
   * @param {ProgramData} data
   * @param {Piece} piece
   * @param {import("../stock-layer.js").StockLayer} stock
   * @param {Scale} loadScale
   * @param {{ min: number[], max: number[] }} box What the view is fitted to.
   */
  constructor(renderer, data, piece, stock, loadScale, box) {
    this.#data = data;
    this.#piece = piece;
    this.#renderer = renderer;
    this.#loadScale = loadScale;
    this.#material = new PieceMaterial(data, piece, stock);
    this.#solids = solidGeometries(piece).map((geometry) => new Mesh(geometry, this.#material));
    this.#uncut = new Mesh(new BufferGeometry(), this.#material);
    this.#uncut.visible = false;
    for (const mesh of [...this.#solids, this.#uncut]) Object.assign(mesh, { castShadow: true, receiveShadow: true });

    const [low, high] = [new Vector3(...box.min), new Vector3(...box.max)];
    const [centre, size] = [low.clone().lerp(high, 0.5), low.distanceTo(high)];
    const lamp = lampOver(centre, 0.55 * size);
    const sky = new HemisphereLight("#fff", "#b5a898", 0.5 * FULL_LIGHT);
    sky.position.set(0, 0, 1);
    const bed = new Mesh(new PlaneGeometry(2 * size, 2 * size), new ShadowMaterial({ opacity: 0.14 }));
    bed.position.set(centre.x, centre.y, piece.min[2] - 0.05);
    bed.receiveShadow = true;
    // The lamp does not reach the underside of a piece that is cut there too.
    if (piece.axis !== null) this.#headlamp.intensity *= 2;
    this.#scene.add(...this.#solids, this.#uncut, this.#bit, bed, lamp, lamp.target, sky, this.#headlamp);
    Object.assign(renderer.shadowMap, { enabled: true, autoUpdate: false, needsUpdate: true });
  }

  /**
   * @param {State} state
   * @param {import("../camera.js").Camera} camera
   * @param {{ width: number, height: number, ratio: number }} view
   * @returns {HTMLCanvasElement} To be copied at once.
   */
  draw(state, camera, { width, height, ratio }) {
    this.#showStock(state);
    this.#showBit(state);
    this.#aim(camera, width, height);
    this.#renderer.setSize(width * ratio, height * ratio, false);
    this.#renderer.render(this.#scene, this.#camera);
    return this.#renderer.domElement;
  }

  /**
   * The heaviest cut over the wood at a place of the view that was drawn last.
   * @param {Run} run
   * @param {number} right With `down`, a share of the view.
   * @param {number} down
   */
  pick(run, right, down) {
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2(2 * right - 1, 1 - 2 * down), this.#camera);
    const [hit] = ray.intersectObjects([...this.#solids, this.#uncut].filter((mesh) => mesh.visible));
    if (!hit?.face || this.#piece.axis !== null) return null;
    const replay = this.#replayOf(run);
    const foot = hit.point.addScaledVector(hit.face.normal, cellOf(this.#piece.blank)[0]);
    const place = (this.#stage ?? replay.final).places[replay.nodeAt(foot.x, foot.y)];
    return place > 0 ? { point: Math.ceil(place), share: 1 - (Math.ceil(place) - place) } : null;
  }

  /** @param {Run} run */
  #replayOf(run) {
    const replay = this.#replays.get(run) ?? new Replay(this.#piece, this.#data.job, run.track);
    this.#replays.set(run, replay);
    return replay;
  }

  /** @param {State} state */
  #showStock({ place, finished, surface }) {
    if (this.#piece.axis !== null) return;
    const until = finished ? null : place;
    if (until !== this.#shown.until) {
      this.#shown.until = until;
      this.#stage = until && this.#replayOf(place.run).stageAt(until);
      this.#uncut.visible = !finished;
      this.#renderer.shadowMap.needsUpdate = true;
      if (this.#stage) {
        const { final } = this.#replayOf(place.run);
        this.#uncut.geometry.dispose();
        this.#uncut.geometry = uncutGeometry(this.#piece.blank, this.#stage.heights, final.heights);
      }
    }
    this.#material.show(surface);
    if (surface !== "load") return;
    const stage = this.#stage ?? this.#replayOf(place.run).final;
    if (stage !== this.#shown.loads) this.#material.setLoads(stage, this.#loadScale);
    this.#shown.loads = stage;
  }

  /** @param {State} state Over the finished piece the bit is a ghost, which hides nothing. */
  #showBit({ place, finished }) {
    const { job } = this.#data;
    const { track } = place.run;
    const tool = job.tools.find(({ number }) => number === track.tool[place.point]);
    this.#bit.visible = tool !== undefined && track.frame[place.point] === this.#piece.frame;
    if (tool && tool.number !== this.#shown.tool) {
      this.#shown.tool = tool.number;
      const [radius, nose] = tool.outline[tool.outline.length - 1];
      const top = Math.max(tool.stickout, nose);
      // A point that is given twice makes a sharp edge.
      const outline = [...tool.outline, [radius, nose], [radius, top], [radius, top], [0, top]];
      this.#bit.geometry.dispose();
      this.#bit.geometry = new LatheGeometry(outline.map(([r, h]) => new Vector2(r, h)), 48).rotateX(Math.PI / 2);
    }
    this.#bit.position.fromArray(positionOf(place));
    const angle = (track.angle[place.point] * Math.PI) / 180;
    this.#bit.rotation.set(this.#piece.axis === 0 ? angle : 0, this.#piece.axis === 1 ? angle : 0, 0);
    Object.assign(this.#bit.material, { opacity: finished ? 0.45 : 1 });
    this.#bit.castShadow = !finished;
  }

  /**
   * @param {import("../camera.js").Camera} camera
   * @param {number} width
   * @param {number} height
   */
  #aim(camera, width, height) {
    const { min, max } = this.#data.wood;
    const [across, down, toward] = camera.matrix().map((row) => new Vector3(row[0], row[1], row[2]).normalize());
    const [low, high] = [new Vector3(...min), new Vector3(...max)];
    const depth = 2 * low.distanceTo(high) + 200;
    this.#camera.quaternion.setFromRotationMatrix(new Matrix4().makeBasis(across, down.negate(), toward));
    this.#camera.position.copy(toward).multiplyScalar(low.lerp(high, 0.5).dot(toward) + depth);
    const { x, y, scale } = camera;
    Object.assign(this.#camera,
      { left: -x / scale, right: (width - x) / scale, top: y / scale, bottom: (y - height) / scale, near: 0, far: 2 * depth });
    this.#camera.updateProjectionMatrix();
    this.#headlamp.position.copy(toward);
  }
}
