// What `mimus export` fills in when it joins the files of this module.

/** The text of sound.js and worklet.js, for the audio thread. */
export const WORKLET_SOURCE = "/* WORKLET */";
/** The player, as WebAssembly. */
export const MODULE_BASE64 = "/* MODULE */";
