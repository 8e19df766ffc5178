// Neutrons in a slab of water between a source and a detector: elastic scattering and absorption, in one dimension
// of space. Lengths are in centimetres and energies in electronvolts.

const slabThickness = 12;
const sourceEnergy = 2e6;
const thermalEnergy = 0.025;
const nucleiPerVolume = { hydrogen: 0.0669, oxygen: 0.0334 };

const State = {
  Empty: 0,
  Alive: 1,
  Absorbed: 2,
  Reflected: 3,
  Transmitted: 4,
} as const;

/** A bank of particles that are stepped together, as on a GPU. */
export class Tracks {
  readonly state: Uint8Array;
  readonly position: Float64Array;
  /** The cosine of the angle to the slab's normal. */
  readonly direction: Float64Array;
  readonly energy: Float64Array;
  readonly distance: Float64Array;

  constructor(readonly size: number) {
    this.state = new Uint8Array(size);
    this.position = new Float64Array(size);
    this.direction = new Float64Array(size);
    this.energy = new Float64Array(size);
    this.distance = new Float64Array(size);
  }
}

/** Uniform in (0, 1), from a xorshift generator, so that a seed gives the same run. */
export function randomSource(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b9) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return ((state >>> 0) + 0.5) / 2 ** 32;
  };
}

/** Macroscopic cross sections on a logarithmic grid of energies. The fits are rough but have the right shapes. */
export class CrossSections {
  private static readonly points = 200_000;
  private static readonly step = Math.log(sourceEnergy / thermalEnergy) / (CrossSections.points - 1);
  readonly hydrogen = new Float64Array(CrossSections.points);
  readonly absorption = new Float64Array(CrossSections.points);
  readonly total = new Float64Array(CrossSections.points);

  constructor() {
    for (let point = 0; point < CrossSections.points; point++) {
      const energy = thermalEnergy * Math.exp(point * CrossSections.step);
      const hydrogen = (nucleiPerVolume.hydrogen * 20.4) / Math.sqrt(1 + energy / 4.5e4);
      const absorption = nucleiPerVolume.hydrogen * 0.332 * Math.sqrt(thermalEnergy / energy);
      this.hydrogen[point] = hydrogen;
      this.absorption[point] = absorption;
      this.total[point] = hydrogen + absorption + nucleiPerVolume.oxygen * 3.8;
    }
  }

  pointOf(energy: number): number {
    return Math.round(Math.log(energy / thermalEnergy) / CrossSections.step);
  }
}

/** Fills up to `available` empty slots with source neutrons, and returns how many. */
export function emit(tracks: Tracks, available: number): number {
  let emitted = 0;
  for (let i = 0; i < tracks.size && emitted < available; i++) {
    if (tracks.state[i] !== State.Empty) continue;
    tracks.state[i] = State.Alive;
    tracks.position[i] = 0;
    tracks.direction[i] = 1;
    tracks.energy[i] = sourceEnergy;
    emitted++;
  }
  return emitted;
}

export function sampleDistances(tracks: Tracks, table: CrossSections, random: () => number): void {
  for (let i = 0; i < tracks.size; i++) {
    if (tracks.state[i] !== State.Alive) continue;
    tracks.distance[i] = -Math.log(random()) / table.total[table.pointOf(tracks.energy[i])];
  }
}

export function move(tracks: Tracks): void {
  for (let i = 0; i < tracks.size; i++) {
    if (tracks.state[i] !== State.Alive) continue;
    tracks.position[i] += tracks.direction[i] * tracks.distance[i];
    if (tracks.position[i] < 0) tracks.state[i] = State.Reflected;
    if (tracks.position[i] > slabThickness) tracks.state[i] = State.Transmitted;
  }
}

export function collide(tracks: Tracks, table: CrossSections, random: () => number): void {
  for (let i = 0; i < tracks.size; i++) {
    if (tracks.state[i] !== State.Alive) continue;
    const point = table.pointOf(tracks.energy[i]);
    const pick = random() * table.total[point];
    if (pick < table.absorption[point]) {
      tracks.state[i] = State.Absorbed;
      continue;
    }
    // Scattering is isotropic about the centre of mass.
    const mass = pick < table.absorption[point] + table.hydrogen[point] ? 1 : 16;
    const centreCosine = 2 * random() - 1;
    const speedSquared = mass * mass + 2 * mass * centreCosine + 1;
    const cosine = (1 + mass * centreCosine) / Math.sqrt(speedSquared);
    const sines = Math.sqrt(Math.max(0, (1 - cosine * cosine) * (1 - tracks.direction[i] ** 2)));
    tracks.direction[i] = tracks.direction[i] * cosine + sines * Math.cos(2 * Math.PI * random());
    tracks.energy[i] = Math.max(thermalEnergy, (tracks.energy[i] * speedSquared) / (mass + 1) ** 2);
  }
}

export interface Tally {
  absorbed: number;
  reflected: number;
  transmitted: number;
}

/** Counts the tracks that have ended and frees their slots. Returns how many there were. */
export function retire(tracks: Tracks, tally: Tally): number {
  let ended = 0;
  for (let i = 0; i < tracks.size; i++) {
    const state = tracks.state[i];
    if (state === State.Empty || state === State.Alive) continue;
    tally[state === State.Absorbed ? 'absorbed' : state === State.Reflected ? 'reflected' : 'transmitted']++;
    tracks.state[i] = State.Empty;
    ended++;
  }
  return ended;
}
