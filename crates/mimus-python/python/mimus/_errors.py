"""The exceptions and the warning. Their messages are those of the command line."""


class MimusError(Exception):
    """The base of all of Mimus's exceptions. In a message, `--band` means the argument `band`."""


class ArgumentError(MimusError, ValueError):
    """An argument lies outside its range, or does not go with another."""


class FileError(MimusError, OSError):
    """A file or a recording could not be read, used or written."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file."""


class FitError(MimusError):
    """The recording holds no bird, at least where it was sought."""


class PresetError(MimusError, ValueError):
    """A preset is not valid, or has nothing to sing."""


class SceneError(MimusError, ValueError):
    """A scene is not valid. The message names the line and the key."""


class SpeciesError(MimusError, LookupError):
    """No built-in species has the name."""


class MimusWarning(UserWarning):
    """Something is amiss, such as a clipped or truncated recording, but the work went on."""
