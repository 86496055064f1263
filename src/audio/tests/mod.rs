mod credits;
mod sound;
