mod channels;
mod credits;
mod sound;
