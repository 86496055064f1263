"""How close a preset comes to its recording."""

from dataclasses import dataclass

from mimus import _native
from mimus._preset import PresetLike, as_preset
from mimus._values import Recording, Table, native_recording


@dataclass(frozen=True, eq=False)
class Scores:
    """A recording's rows in the tables of `mimus report`. For every measure, less is better.

    Attributes:
        sounds: The rows of `clips.csv`: first the preset's, whose `sound` is `preset`, and then
            one for each kind of noise that it is compared with.
        syllables: The rows of `syllables.csv`: each of those sounds, and the recording, during
            each recorded syllable.
    """

    sounds: Table
    syllables: Table

    @property
    def grade(self) -> str:
        """`good`, `fair` or `poor`, by the spectral distance."""
        return str(self.sounds["grade"][0])

    @property
    def spectral_distance(self) -> float:
        """From 0, the same spectrogram, to 1, nothing in common."""
        return float(self.sounds["spectral_distance"][0])

    @property
    def pitch_error_cents(self) -> float:
        """The typical error of the pitch. It is NaN for a voice that has none."""
        return float(self.sounds["pitch_error_cents"][0])

    @property
    def envelope_error_db(self) -> float:
        """The mean error of the level."""
        return float(self.sounds["envelope_error_db"][0])

    @property
    def warnings(self) -> list[str]:
        """Why the recording is hard or the fit is poor, such as `noisy` or `missed syllables`."""
        tags = self.sounds["warnings"][0]
        return str(tags).split("; ") if tags else []

    def __repr__(self) -> str:
        return f"<Scores: {self.grade}, spectral distance {self.spectral_distance:.2f}>"


def score(
    recording: Recording,
    preset: PresetLike,
    *,
    seed: int = 0,
    add_background: bool = False,
    one_syllable: bool = False,
    all_syllables: bool = False,
    jobs: int | None = None,
) -> Scores:
    """Compare a preset, and noise, with a recording of up to an hour, as `mimus report` does.

    Args:
        recording: A sound file, or `(samples, sample_rate)`.
        preset: What was fitted to it, or the file of that.
        seed: Chooses the noise.
        add_background: Add noise like the recording's background to the resynthesis.
        one_syllable: Score only the syllable that the preset matches best.
        all_syllables: Also score those of other birds, noise and speech, which a fit leaves out.
        jobs: The threads to use; one a core by default.

    Raises:
        FitError: If the recording has no syllables.
    """
    tables = _native.score(
        native_recording(recording),
        as_preset(preset)._native,
        seed=seed,
        add_background=add_background,
        one_syllable=one_syllable,
        all_syllables=all_syllables,
        jobs=jobs,
    )
    return Scores(*tables)
