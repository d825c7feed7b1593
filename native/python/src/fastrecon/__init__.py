"""Finds wrong readings in industrial sensor data, names the sensor and supplies the value it should have read."""
from ._commands import Run, analyze, monitor, reconcile, validate
from ._commands import filter as filter  # noqa: F401
from ._library import FastReconError, InputError, LibraryError, vector_bits, version
from ._model import Model, fit
from ._plant import Plant
from ._signals import FilterStream, ValidateStream
from ._stream import Result, Stream
from ._watchers import MonitorStream, ReconcileStream

# `filter` is left out, so that `import *` does not hide Python's own.
__all__ = [
    "FastReconError", "FilterStream", "InputError", "LibraryError", "Model", "MonitorStream", "Plant", "ReconcileStream",
    "Result", "Run", "Stream", "ValidateStream", "analyze", "fit", "monitor", "reconcile", "validate", "vector_bits", "version"]
