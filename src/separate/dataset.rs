//! A data set of mixtures: its inputs, and the files that it is written as.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use super::mix::{Cut, MAX_SECONDS, Placement, Recipe};
use crate::audio::{self, MonoReader, WavFormat};
use crate::dsp::random;
use crate::files::{CsvWriter, FileError};
use crate::preset::{Preset, Source, Species};
use crate::synth::{ReplayOptions, replay};

/// Mixtures are made in rounds of about this many samples of birds. Each round reads its inputs anew,
/// so memory does not grow with their number.
const ROUND_SAMPLES: f64 = 5e7;
const COLUMNS: &str =
    "mixture,file,azimuth_deg,distance_m,shift_s,input,from_s,scientific_name,common_name,credit";

/// What the labels say of an input.
pub(crate) struct InputLabel {
    name: String,
    species: Species,
    credits: Vec<Source>,
}

/// The start of a recording or of a preset's dry replay, from which birds are cut.
pub(crate) struct MixInput {
    pub sound: Vec<f32>,
    pub label: InputLabel,
    /// What was amiss with its file.
    pub warnings: Vec<String>,
}

/// How many mixtures to make, and how.
pub(crate) struct Dataset {
    pub recipe: Recipe,
    pub count: usize,
    pub seed: u64,
}

impl Dataset {
    pub(crate) fn replay(&self, name: &str, mut preset: Preset) -> MixInput {
        preset.seconds = preset.seconds.min(MAX_SECONDS);
        let options =
            ReplayOptions { sample_rate: self.recipe.sample_rate, dry: true, seed: self.seed };
        MixInput {
            sound: replay(&preset, options),
            label: InputLabel {
                name: name.into(),
                species: preset.species,
                credits: preset.sources,
            },
            warnings: Vec::new(),
        }
    }

    pub(crate) fn read(&self, name: &str, path: &Path) -> Result<MixInput, FileError> {
        let sample_rate = self.recipe.sample_rate;
        let (mut reader, mut sound) = (MonoReader::open(path, sample_rate)?, Vec::new());
        reader.read((MAX_SECONDS * f64::from(sample_rate)) as usize, &mut sound)?;
        let (species, source) = audio::credit(path)?;
        let label = InputLabel { name: name.into(), species, credits: vec![source] };
        Ok(MixInput { sound, label, warnings: reader.warnings() })
    }

    /// Writes the mixtures, their sources and `labels.csv` into `folder`.
    ///
    /// `load` gives the sound of the input at an index of `inputs`. `progress` is called once a mixture.
    pub(crate) fn write<E: From<FileError> + Send>(
        &self,
        folder: &Path,
        inputs: &[&InputLabel],
        load: impl Fn(usize) -> Result<Vec<f32>, E> + Sync,
        progress: impl Fn() + Sync,
    ) -> Result<(), E> {
        let recipe = &self.recipe;
        let mut labels = CsvWriter::create(folder.join("labels.csv"), COLUMNS.split(','))?;
        let samples = recipe.birds as f64 * recipe.seconds * f64::from(recipe.sample_rate);
        let draw =
            |&number: &usize| recipe.draw(inputs.len(), random::split(self.seed, number as u64));
        for numbers in
            Vec::from_iter(1..=self.count).chunks((ROUND_SAMPLES / samples).ceil() as usize)
        {
            let placements: Vec<Placement> = numbers.iter().flat_map(draw).collect();
            let cuts = self.cut(&placements, &load)?;
            let mixtures = numbers
                .par_iter()
                .zip(placements.par_chunks(recipe.birds))
                .zip(cuts.par_chunks(recipe.birds));
            let rows = mixtures.map(|((&number, placements), cuts)| {
                progress();
                self.write_mixture(folder, number, placements, cuts, inputs)
            });
            for row in rows.collect::<Result<Vec<_>, _>>()?.concat() {
                labels.row(row)?;
            }
        }
        Ok(labels.finish()?)
    }

    /// The sounds of `placements`, in their order. Each input is loaded once.
    fn cut<E: Send>(
        &self,
        placements: &[Placement],
        load: impl Fn(usize) -> Result<Vec<f32>, E> + Sync,
    ) -> Result<Vec<Cut>, E> {
        let mut uses = BTreeMap::<usize, Vec<usize>>::new();
        for (index, placement) in placements.iter().enumerate() {
            uses.entry(placement.input).or_default().push(index);
        }
        let of_input = |(input, indices): (usize, Vec<usize>)| -> Result<Vec<_>, E> {
            let sound = load(input)?;
            let cut = |index: usize| (index, self.recipe.cut(placements[index], &sound));
            Ok(indices.into_iter().map(cut).collect())
        };
        let cuts: Vec<_> = uses.into_par_iter().map(of_input).collect::<Result<_, E>>()?;
        Ok(cuts.into_iter().flatten().collect::<BTreeMap<_, _>>().into_values().collect())
    }

    /// Writes one mixture and its sources, and returns their rows of labels.
    fn write_mixture(
        &self,
        folder: &Path,
        number: usize,
        placements: &[Placement],
        cuts: &[Cut],
        inputs: &[&InputLabel],
    ) -> Result<Vec<[String; 10]>, FileError> {
        let recipe = &self.recipe;
        let save = |name: &str, samples: &[f32], channels| {
            audio::write_wav(
                folder.join(name),
                samples,
                recipe.sample_rate,
                channels,
                WavFormat::Float,
            )
        };
        let (mixture, sources) = recipe.mix(placements.iter().zip(cuts));
        let mixture_name = format!("mixtures/{number:04}.wav");
        save(&mixture_name, &mixture, recipe.array.microphones().len())?;
        let row = |(index, placement): (usize, &Placement)| {
            let name = format!("sources/{number:04}-{}.wav", index + 1);
            save(&name, &sources[index], 1)?;
            let input = inputs[placement.input];
            Ok([
                mixture_name.clone(),
                name,
                format!("{:.2}", placement.azimuth_deg),
                recipe.distance_m.to_string(),
                format!("{:.4}", placement.shift_s),
                input.name.clone(),
                format!("{:.2}", cuts[index].from_s),
                input.species.scientific_name.clone().unwrap_or_default(),
                input.species.common_name.clone().unwrap_or_default(),
                input.credits.iter().map(Source::credit).collect::<Vec<_>>().join("; "),
            ])
        };
        placements.iter().enumerate().map(row).collect()
    }
}
