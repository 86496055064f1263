// The page's one audio context, and the birds that sound in it.

/** @import { Species } from "./species.js" */
import { Bird, ambience } from "../player/bird.js";
import { byId } from "./dom.js";

/** Every bird's loud syllables are brought to this RMS. */
const LOUD_DB = -16;

/** @type {{context: AudioContext, master: AudioNode} | undefined} */
let audio;

/** Browsers allow sound only after a click or a key, so the context is made at the first need. */
export function speakers() {
  if (!audio) {
    const context = new AudioContext();
    // A limiter, since raised overtones or a close chorus can pass full scale.
    const master = new DynamicsCompressorNode(context, { threshold: -4, knee: 3, ratio: 20 });
    master.connect(context.destination);
    audio = { context, master };
  }
  void audio.context.resume();
  return audio;
}

/**
 * A bird that follows the species' sliders and edits, in its place's echo if that is switched on.
 * @param {Species} species
 * @param {AudioNode} destination
 */
export function birdOf(species, destination) {
  const bird = new Bird(destination.context, species.preset);
  bird.controls = species.controls;
  bird.output.gain.value = 10 ** ((LOUD_DB - species.repertoire.loudDb) / 20);
  const wet = byId("echo", HTMLInputElement).checked;
  (wet ? bird.output.connect(ambience(bird.context, species.preset)) : bird.output).connect(destination);
  return bird;
}
