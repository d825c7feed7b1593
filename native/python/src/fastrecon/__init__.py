"""Finds wrong readings in industrial sensor data, names the sensor and supplies the value it should have read."""
from ._library import FastReconError, InputError, LibraryError, vector_bits, version
from ._model import Model, fit
from ._plant import Plant

__all__ = ["FastReconError", "InputError", "LibraryError", "Model", "Plant", "fit", "vector_bits", "version"]
