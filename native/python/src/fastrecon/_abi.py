"""fastrecon.h, in ctypes."""
from collections.abc import Sequence
from ctypes import POINTER, Structure, c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p, sizeof
from typing import Any

import numpy as np

OK, ERROR_ARGUMENT, ERROR_INPUT, ERROR_BUFFER, ERROR_CPU, ERROR_FORKED, ERROR_MEMORY, ERROR_INTERNAL, ERROR_CANCELLED = range(9)
ROW_STATUSES = ("ok", "fault", "upset", "nodata", "failed")
FIT_METHODS = ("robust", "scale-m", "local", "classical")
RECONCILE_METHODS = ("robust", "wls", "contaminated", "cauchy", "sequential", "exhaustive", "signature")
FILTER_METHODS = ("hampel", "median", "trimmed", "winsorized")
VALIDATE_METHODS = ("paired", "held")
FUZZY_METHODS = ("modified", "deviation", "constant")
ABSOLUTE_METHODS = ("usual", "density", "normal")
ZONES = ("valid", "fuzzy", "invalid", "nodata")
KINDS = ("none", "bias", "drift", "stuck", "noise", "spike", "leak")
EVENTS_ENDED, EVENTS_OPEN = range(2)
EVENT = np.dtype([
    ("first_row", np.int64), ("last_row", np.int64), ("start", np.int64), ("end", np.int64), ("size", np.float64),
    ("peak_score", np.float64), ("status", np.int32), ("kind", np.int32), ("suspect", np.int32), ("unit", np.int32),
    ("alternatives", np.int32, 4), ("is_open", np.int32), ("reserved", np.int32)])
SUSPECT = np.dtype([("row", np.int64), ("set", np.int32), ("column", np.int32), ("bias", np.float64)])
Strings, Numbers, Made = POINTER(c_char_p), POINTER(c_double), POINTER(c_void_p)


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
        ("context_after", c_size_t), ("position", c_int64), ("interval", c_int64), ("threads", c_size_t), ("token", c_void_p)]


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
        ("outlier_share", c_double), ("width_ratio", c_double), ("cauchy_width", c_double), ("assay_width_ratio", c_double)]


class SiteOptions(Sized):
    _fields_ = [
        ("one_unit", c_int32), ("input_count", c_size_t), ("inputs", Strings),
        ("member_count", c_size_t), ("member_tags", Strings), ("member_units", Strings)]


class SeriesOptions(Sized):
    _fields_ = [("each_row", c_int32), ("statistics", c_int32), ("weights", c_int32), ("flows_per", c_int64)]


class FilterOptions(Sized):
    _fields_ = [
        ("method", c_int32), ("window", c_int32), ("causal", c_int32), ("fill_gaps", c_int32),
        ("trim", Numbers), ("upper_trim", Numbers), ("threshold", Numbers)]


class ValidateOptions(Sized):
    _fields_ = [
        ("limits", Numbers), ("history", c_void_p), ("history_count", c_size_t), ("tails", Numbers), ("sigmas", c_double),
        ("absolute", c_int32), ("method", c_int32), ("fuzzy", c_int32), ("window", c_int32), ("fuzzy_sigmas", c_double),
        ("margin", Numbers), ("range_divisor", c_double), ("reference_delay", c_int64), ("stale", c_int64), ("stale_rows", c_int64)]


class StreamNames(Sized):
    _fields_ = [
        ("column_count", c_size_t), ("columns", Strings), ("suspect_count", c_size_t), ("suspects", Strings),
        ("unit_count", c_size_t), ("units", Strings)]


class Description(Sized):
    _fields_ = [
        ("columns", c_size_t), ("names", Strings), ("tags", Strings), ("context_before", c_size_t), ("context_after", c_size_t),
        ("note_count", c_size_t), ("notes", Strings)]


# The functions that return a status.
PARAMETERS: dict[str, list[Any]] = {
    "fastrecon_vector_bits": [POINTER(c_int32)],
    "fastrecon_fit": [POINTER(Batch), Strings, POINTER(FitOptions), Made],
    "fastrecon_model_load": [c_char_p, c_size_t, Made],
    "fastrecon_model_save": [c_void_p, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_diagnose": [c_void_p, POINTER(Batch), POINTER(Results)],
    "fastrecon_plant_load": [c_char_p, c_size_t, POINTER(PlantOptions), Made],
    "fastrecon_reconcile": [c_void_p, POINTER(Batch), POINTER(Results)],
    "fastrecon_describe": [c_void_p, POINTER(Description)],
    "fastrecon_match": [c_void_p, Strings, c_size_t, c_void_p, c_size_t],
    "fastrecon_usual_step": [c_void_p, c_size_t, POINTER(c_int64)],
    "fastrecon_fit_site": [POINTER(Batch), Strings, POINTER(FitOptions), POINTER(SiteOptions), Made],
    "fastrecon_analyze": [c_void_p, c_void_p, c_size_t, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_open_monitor": [c_void_p, POINTER(SeriesOptions), Made],
    "fastrecon_open_reconcile": [c_void_p, POINTER(SeriesOptions), Made],
    "fastrecon_open_filter": [Strings, c_size_t, POINTER(FilterOptions), Made],
    "fastrecon_open_validate": [c_char_p, POINTER(ValidateOptions), Made],
    "fastrecon_stream_add_references": [c_void_p, c_void_p, c_void_p, c_size_t],
    "fastrecon_stream_describe": [c_void_p, POINTER(StreamNames)],
    "fastrecon_stream_judge": [c_void_p, POINTER(Batch), POINTER(c_size_t)],
    "fastrecon_stream_finish": [c_void_p, POINTER(c_size_t)],
    "fastrecon_stream_results": [c_void_p, POINTER(Results)],
    "fastrecon_stream_events": [c_void_p, c_int32, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_stream_summary": [c_void_p, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_stream_save": [c_void_p, c_void_p, c_size_t, POINTER(c_size_t)],
    "fastrecon_stream_restore": [c_void_p, c_char_p, c_size_t],
    "fastrecon_token_create": [Made],
    "fastrecon_token_cancel": [c_void_p],
    "fastrecon_free": [c_void_p],
}
