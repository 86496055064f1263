// The page's audio context, and the birds that sound in it.

/** @import { Species } from "./species.js" */
import { Bird, ambience } from "../player/bird.js";
import { byId } from "./dom.js";

/** Every bird's loud syllables are brought to this RMS, but by no more than this. */
const LOUD_DB = -16;
const MAX_BOOST_DB = 60;

/** @type {{context: AudioContext, master: AudioNode} | undefined} */
let audio;

/** @param {number} [sampleRate] */
export function newSpeakers(sampleRate) {
  const context = new AudioContext({ sampleRate });
  // A limiter, since raised overtones or a close chorus can pass full scale.
  const master = new DynamicsCompressorNode(context, { threshold: -4, knee: 3, ratio: 20 });
  master.connect(context.destination);
  return { context, master };
}

/** Browsers allow sound only after a click or a key, so the context is made at the first need. */
export function speakers() {
  audio ??= newSpeakers();
  void audio.context.resume();
  return audio;
}

/** @type {(dry: AudioNode, species: Species) => AudioNode} In the echo of its place, if that is switched on. */
export const inPlace = (dry, species) =>
  byId("echo", HTMLInputElement).checked ? dry.connect(ambience(dry.context, species.preset)) : dry;

/**
 * A bird that follows the species' sliders and edits.
 * @param {Species} species
 * @param {AudioNode} destination
 */
export function birdOf(species, destination) {
  const bird = new Bird(destination.context, species.preset);
  bird.controls = species.controls;
  bird.output.gain.value = 10 ** (Math.min(LOUD_DB - species.loudDb, MAX_BOOST_DB) / 20);
  inPlace(bird.output, species).connect(destination);
  return bird;
}
