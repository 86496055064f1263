//! The echo that all sources share, and the sound that comes from all round.

use super::convolver::Convolver;
use super::layout::{FAR_M, Panner};
use super::reverb::Reverb;
use super::{Bus, HOP, Hop, Stage, Viewpoint};

/// Brings the rest of a bus into its channels. It allocates only when it is made.
pub struct SharedEcho {
    reverb: Option<Reverb>,
    convolver: Option<Convolver>,
    /// One for each of the bus's directions.
    panners: Vec<Panner>,
    /// For how many more hops the panners ring.
    ringing: usize,
}

impl SharedEcho {
    pub fn new(stage: &Stage) -> Self {
        let response = stage.response.as_ref().filter(|_| !cfg!(web_module));
        Self {
            reverb: Reverb::new(stage),
            convolver: response.map(|response| Convolver::new(response, stage)),
            panners: Bus::DIRECTIONS.iter().map(|_| Panner::new(&stage.rig)).collect(),
            ringing: 0,
        }
    }

    /// Whether it has died away.
    pub fn is_silent(&self) -> bool {
        self.ringing == 0
            && self.reverb.as_ref().is_none_or(Reverb::is_silent)
            && self.convolver.as_ref().is_none_or(Convolver::is_silent)
    }

    /// Takes the hops of a bus, once every source has added to them.
    pub fn render(&mut self, stage: &Stage, listener: &Viewpoint, bus: &mut [Hop]) {
        let mut bus = Bus::of(bus);
        if let Some(convolver) = self.convolver.as_mut().filter(|_| !cfg!(web_module)) {
            convolver.render(&mut bus);
        }
        if let Some(reverb) = &mut self.reverb {
            reverb.render(stage, &mut bus);
        }
        let glide = self.ringing > 0;
        // Without an early exit this vectorises.
        if bus.around.as_flattened().iter().fold(false, |any, &sample| any | (sample != 0.0)) {
            self.ringing = 2 + stage.rig.memory().div_ceil(HOP);
        }
        if self.ringing > 0 {
            self.ringing -= 1;
            for ((panner, sound), from) in
                self.panners.iter_mut().zip(&*bus.around).zip(Bus::DIRECTIONS)
            {
                panner.render(
                    &stage.rig,
                    Some(sound),
                    (listener.turns(from * FAR_M), 1.0),
                    glide,
                    bus.channels,
                );
            }
        }
    }
}
