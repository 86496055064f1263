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
    has_started: bool,
}

impl SharedEcho {
    pub fn new(stage: &Stage) -> Self {
        let response = stage.response.as_ref().filter(|_| !cfg!(web_module));
        Self {
            reverb: Reverb::new(stage),
            convolver: response.map(|response| Convolver::new(response, stage)),
            panners: Bus::DIRECTIONS.iter().map(|_| Panner::new(&stage.rig)).collect(),
            ringing: 0,
            has_started: false,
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
        // Without an early exit this vectorises.
        let sounds = bus.around.as_flattened().iter().fold(false, |any, &it| any | (it != 0.0));
        let ring_hops = 1 + stage.rig.memory().div_ceil(HOP);
        self.ringing = if sounds { ring_hops } else { self.ringing.saturating_sub(1) };
        // The panners follow the listener through silence too, so a stem has the filters of the mix.
        let glide = std::mem::replace(&mut self.has_started, true);
        for ((panner, sound), from) in
            self.panners.iter_mut().zip(&*bus.around).zip(Bus::DIRECTIONS)
        {
            let source = (listener.turns(from * FAR_M), 1.0);
            panner.render(&stage.rig, sounds.then_some(sound), source, glide, bus.channels);
        }
    }
}
