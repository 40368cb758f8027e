// A parallel projection from the stock's millimetres to the map's CSS pixels.

const MAX_PIXELS_PER_MM = 400;

export class Camera {
  turn = 0;
  tilt = 0;
  /** Beyond a right angle it looks from below. */
  mostTilt = Math.PI / 2;
  scale = 1;
  /** Where the origin is on the map. */
  x = 0;
  y = 0;
  #leastScale = 0;
  #pivot = [0, 0, 0];

  /** The rows that give a point's x and y on the map, and its nearness to the eye. */
  matrix() {
    const [cosTurn, sinTurn] = [Math.cos(this.turn), Math.sin(this.turn)];
    const [cosTilt, sinTilt] = [Math.cos(this.tilt), Math.sin(this.tilt)];
    const { scale } = this;
    return [
      [scale * cosTurn, -scale * sinTurn, 0, this.x],
      [-scale * sinTurn * cosTilt, -scale * cosTurn * cosTilt, -scale * sinTilt, this.y],
      [-sinTurn * sinTilt, -cosTurn * sinTilt, cosTilt, 0],
    ];
  }

  /** @param {number[]} point */
  project([x, y, z]) {
    return this.matrix().map((row) => row[0] * x + row[1] * y + row[2] * z + row[3]);
  }

  /**
   * @param {{ min: number[], max: number[] }} box
   * @param {number} width
   * @param {number} height
   */
  fit({ min, max }, width, height) {
    this.#pivot = min.map((low, axis) => (low + max[axis]) / 2);
    this.scale = 1;
    const [across, down] = this.matrix().map((row) =>
      min.reduce((sum, low, axis) => sum + Math.abs(row[axis]) * (max[axis] - low), 0));
    this.scale = Math.min((0.88 * width) / across, (0.91 * height) / down, MAX_PIXELS_PER_MM / 4);
    this.#leastScale = this.scale / 8;
    this.bring(this.#pivot, width / 2, height / 2);
  }

  /**
   * Pans so that a point of the stock lies at (x, y).
   * @param {number[]} point
   * @param {number} x
   * @param {number} y
   */
  bring(point, x, y) {
    const [nowX, nowY] = this.project(point);
    this.pan(x - nowX, y - nowY);
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.x += right;
    this.y += down;
  }

  /**
   * @param {number} factor
   * @param {number} x With y, the place on the map that stays still.
   * @param {number} y
   */
  zoom(factor, x, y) {
    const scale = Math.min(Math.max(this.scale * factor, this.#leastScale), MAX_PIXELS_PER_MM);
    this.x = x + ((this.x - x) * scale) / this.scale;
    this.y = y + ((this.y - y) * scale) / this.scale;
    this.scale = scale;
  }

  /**
   * @param {number} turn Radians about Z.
   * @param {number} tilt Radians away from looking down.
   */
  orbit(turn, tilt) {
    const [x, y] = this.project(this.#pivot);
    this.turn += turn;
    this.tilt = Math.min(Math.max(this.tilt + tilt, 0), this.mostTilt);
    this.bring(this.#pivot, x, y);
  }
}
