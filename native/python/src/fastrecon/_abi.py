"""fastrecon.h, in ctypes."""
from collections.abc import Sequence
from ctypes import POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p, sizeof
from typing import Any

import numpy as np

OK, ERROR_ARGUMENT, ERROR_INPUT, ERROR_BUFFER, ERROR_CPU, ERROR_FORKED, ERROR_MEMORY, ERROR_INTERNAL = range(8)
ROW_STATUSES = ("ok", "fault", "upset", "nodata", "failed")
FIT_METHODS = ("robust", "scale-m", "local", "classical")
RECONCILE_METHODS = ("robust", "wls", "contaminated", "cauchy", "sequential", "exhaustive", "signature")
SUSPECT = np.dtype([("row", np.int64), ("set", np.int32), ("column", np.int32), ("bias", np.float64)])
Strings = POINTER(c_char_p)


class Sized(Structure):
    _fields_: Sequence[Any] = [("size", c_size_t)]

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=sizeof(self), **fields)
        for name, value in fields.items():
            # ctypes wraps an integer that does not fit, without a word.
            if isinstance(value, (int, np.integer)) and getattr(self, name) != value:
                raise ValueError(f"{name}={value} is out of range.")


class Batch(Sized):
    _fields_ = [
        ("values", c_void_p), ("rows", c_size_t), ("columns", c_size_t), ("times", c_void_p), ("context_before", c_size_t),
        ("context_after", c_size_t), ("position", c_int64), ("interval", c_int64), ("threads", c_size_t)]


class Results(Sized):
    _fields_ = [
        ("rows", c_size_t), ("columns", c_size_t), ("status", c_void_p), ("score", c_void_p), ("values", c_void_p),
        ("suspects", c_void_p), ("suspect_capacity", c_size_t), ("suspect_count", c_size_t),
        ("deviations", c_void_p), ("statistics", c_void_p), ("chi_square", c_void_p), ("degrees_of_freedom", c_void_p)]


class FitOptions(Sized):
    _fields_ = [
        ("method", c_int32), ("components", c_int32), ("lags", c_int32), ("has_beta", c_int32), ("beta", c_double),
        ("false_alarm_rate", c_double), ("derived_count", c_size_t), ("derived_names", Strings), ("derived_formulas", Strings)]


class PlantOptions(Sized):
    _fields_ = [
        ("method", c_int32), ("max_suspects", c_int32), ("window", c_int64), ("false_alarm_rate", c_double),
        ("outlier_share", c_double), ("width_ratio", c_double), ("cauchy_width", c_double)]


class Description(Sized):
    _fields_ = [
        ("columns", c_size_t), ("names", Strings), ("tags", Strings), ("context_before", c_size_t), ("context_after", c_size_t),
        ("note_count", c_size_t), ("notes", Strings)]


# The functions that return a status.
PARAMETERS: dict[str, list[Any]] = {
    "fastrecon_vector_bits": [POINTER(c_int32)],
    "fastrecon_fit": [POINTER(Batch), Strings, POINTER(FitOptions), POINTER(c_void_p)],
    "fastrecon_model_load": [c_char_p, c_size_t, POINTER(c_void_p)],
    "fastrecon_model_save": [c_void_p, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_diagnose": [c_void_p, POINTER(Batch), POINTER(Results)],
    "fastrecon_plant_load": [c_char_p, c_size_t, POINTER(PlantOptions), POINTER(c_void_p)],
    "fastrecon_reconcile": [c_void_p, POINTER(Batch), POINTER(Results)],
    "fastrecon_describe": [c_void_p, POINTER(Description)],
    "fastrecon_match": [c_void_p, Strings, c_size_t, c_void_p, c_size_t],
    "fastrecon_usual_step": [c_void_p, c_size_t, POINTER(c_int64)],
    "fastrecon_free": [c_void_p],
}
