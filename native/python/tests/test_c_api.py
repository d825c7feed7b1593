"""The rules of fastrecon.h, through the bare functions."""
import ctypes
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_size_t, c_void_p

import numpy as np
import pytest

import fastrecon
from fastrecon import _abi
from fastrecon._library import doubles, library, strings
from fastrecon._readings import batch
from support import ROOT, TANK, run

C = library()


def refusal(status, expected=_abi.ERROR_ARGUMENT):
    assert status == expected
    return C.fastrecon_last_error().decode()


def results_for(rows, **fields):
    return _abi.Results(rows=len(rows), columns=rows.shape[1], **fields)


def test_structs_and_constants_match_the_header(tmp_path):
    structs = {
        "batch": _abi.Batch, "results": _abi.Results, "fit_options": _abi.FitOptions,
        "plant_options": _abi.PlantOptions, "description": _abi.Description, "site_options": _abi.SiteOptions,
        "series_options": _abi.SeriesOptions, "filter_options": _abi.FilterOptions,
        "validate_options": _abi.ValidateOptions, "stream_names": _abi.StreamNames}
    facts = {f"sizeof(fastrecon_{name})": ctypes.sizeof(kind) for name, kind in structs.items()}
    facts |= {f"offsetof(fastrecon_{name}, {f})": getattr(kind, f).offset for name, kind in structs.items() for f, _ in kind._fields_}
    facts |= {f"offsetof(fastrecon_suspect, {field})": offset for field, (_, offset) in _abi.SUSPECT.fields.items()}
    facts |= {f"offsetof(fastrecon_event, {field})": offset for field, (_, offset) in _abi.EVENT.fields.items()}
    facts |= {"sizeof(fastrecon_event)": _abi.EVENT.itemsize}
    facts |= {f"FASTRECON_{name}": value for name, value in vars(_abi).items() if name.startswith(("ERROR_", "EVENTS_"))}
    lists = {name.removesuffix("_METHODS"): value for name, value in vars(_abi).items() if name.endswith("_METHODS")}
    for prefix, names in {**lists, "ROW": _abi.ROW_STATUSES, "ZONE": _abi.ZONES, "KIND": _abi.KINDS}.items():
        facts |= {f"FASTRECON_{prefix}_{name.upper().replace('-', '_')}": value for value, name in enumerate(names)}
    source = tmp_path / "facts.cpp"
    source.write_text('#include "fastrecon.h"\n' + "".join(f"static_assert({fact} == {value});\n" for fact, value in facts.items()))
    compiled = run("clang", "-std=c++17", "-fsyntax-only", "-Wall", "-Werror", "-I", ROOT / "native" / "include", source)
    assert compiled.returncode == 0, compiled.stderr


def test_each_null_pointer_is_an_error(model, tank, rows):
    json, levels, times, positions = model.to_json().encode(), np.ones((5, 3)), np.arange(5) * 1000, np.empty(10, np.int32)
    names, fitted, plant = strings(model.tags), model._handle.pointer, tank._handle.pointer
    watcher, validator, token = fastrecon.MonitorStream(model), fastrecon.ValidateStream("a", limits=(0, 1)), c_void_p()
    stream, state = watcher._handle.pointer, watcher.save().split(b"\n", 2)[2]
    room = [ctypes.create_string_buffer(1 << 20), 1 << 20, c_size_t()]
    sound_calls = {
        "fastrecon_fit_site": [batch(rows[:200], None, 1), names, None, None, c_void_p()],
        "fastrecon_analyze": [plant, None, 0, *room],
        "fastrecon_open_monitor": [fitted, None, c_void_p()],
        "fastrecon_open_reconcile": [plant, None, c_void_p()],
        "fastrecon_open_filter": [names, 10, None, c_void_p()],
        "fastrecon_open_validate": [b"a", _abi.ValidateOptions(limits=doubles(0, 1)), c_void_p()],
        "fastrecon_stream_add_references": [validator._handle.pointer, c_void_p(times.ctypes.data), c_void_p(levels.ctypes.data), 5],
        "fastrecon_stream_describe": [stream, _abi.StreamNames()],
        "fastrecon_stream_restore": [stream, state, len(state)],
        "fastrecon_stream_judge": [stream, batch(rows, None, 1), c_size_t()],
        "fastrecon_stream_results": [stream, results_for(rows)],
        "fastrecon_stream_events": [stream, 0, room[0], 1000, c_size_t()],
        "fastrecon_stream_summary": [stream, *room],
        "fastrecon_stream_save": [stream, *room],
        "fastrecon_stream_finish": [stream, c_size_t()],
        "fastrecon_token_create": [token],
        "fastrecon_token_cancel": [token],
        "fastrecon_vector_bits": [ctypes.c_int32()],
        "fastrecon_fit": [batch(rows, None, 1), names, None, c_void_p()],
        "fastrecon_model_load": [json, len(json), c_void_p()],
        "fastrecon_model_save": [fitted, ctypes.create_string_buffer(len(json)), len(json), c_size_t()],
        "fastrecon_diagnose": [fitted, batch(rows, None, 1), results_for(rows)],
        "fastrecon_plant_load": [TANK.encode(), len(TANK), None, c_void_p()],
        "fastrecon_reconcile": [plant, batch(levels, None, 1), results_for(levels)],
        "fastrecon_describe": [plant, _abi.Description()],
        "fastrecon_match": [fitted, names, 10, c_void_p(positions.ctypes.data), 10],
        "fastrecon_usual_step": [c_void_p(times.ctypes.data), 5, ctypes.c_int64()],
    }
    assert set(sound_calls) == set(_abi.PARAMETERS) - {"fastrecon_free"}
    for name, arguments in sound_calls.items():
        assert refusal(getattr(C, name)(*arguments), _abi.OK) == ""
        for i, argument in enumerate(arguments):
            if argument is not None and not isinstance(argument, int):
                assert "NULL" in refusal(getattr(C, name)(*arguments[:i], None, *arguments[i + 1:])), (name, i)
    assert "'tags[1]'" in refusal(C.fastrecon_fit(batch(rows, None, 1), (ctypes.c_char_p * 10)(b"a"), None, c_void_p()))


@pytest.mark.parametrize("struct, field, value, message", [
    (0, "size", 0, "'batch->size' is 0"), (1, "size", 8, "'results->size' is 8"), (0, "values", None, "'values' is NULL"),
    (0, "columns", 9, "9 columns"), (0, "columns", 0, "needs a column"), (0, "rows", 2**63, "at most"),
    (0, "context_before", 10**6, "context"), (0, "context_after", 2**64 - 1, "context"), (0, "position", -1, "position"),
    (0, "interval", -1, "interval"), (1, "rows", 3, "sized for 3 rows"), (1, "columns", 11, "rows of 11"),
    (1, "suspect_capacity", 5, "'suspects' is NULL"),
])
def test_wrong_sizes_are_errors(model, rows, struct, field, value, message):
    structs = batch(rows, None, 1), results_for(rows)
    setattr(structs[struct], field, value)
    assert message in refusal(C.fastrecon_diagnose(model._handle.pointer, *structs))


def test_buffers_that_overlap_or_do_not_apply(model, rows):
    spare = np.empty_like(rows)
    for fields, message in [
            ({"values": rows.ctypes.data}, "overlap"), ({"values": spare.ctypes.data, "score": spare.ctypes.data + 80}, "overlap"),
            ({"deviations": spare.ctypes.data}, "A model gives no")]:
        assert message in refusal(C.fastrecon_diagnose(model._handle.pointer, batch(rows, None, 1), results_for(rows, **fields)))


def test_a_newer_struct_is_accepted_until_it_sets_a_new_field():
    class Newer(_abi.PlantOptions):
        _fields_ = [("novelty", ctypes.c_double)]

    plant = c_void_p()
    assert C.fastrecon_plant_load(TANK.encode(), len(TANK), Newer(), plant) == _abi.OK
    assert "does not know" in refusal(C.fastrecon_plant_load(TANK.encode(), len(TANK), Newer(novelty=1.0), plant))
    assert plant.value is None


def test_structs_of_the_first_release_are_accepted(model, rows):
    options, given, plant = _abi.PlantOptions(assay_width_ratio=-1.0), batch(rows, None, 1), c_void_p()
    options.size, given.size, given.token = _abi.PlantOptions.assay_width_ratio.offset, _abi.Batch.token.offset, 12345
    assert C.fastrecon_plant_load(TANK.encode(), len(TANK), options, plant) == _abi.OK
    assert C.fastrecon_diagnose(model._handle.pointer, given, results_for(rows)) == _abi.OK


def test_a_cancelled_call_leaves_a_stream_as_it_was(model, rows):
    stream, token, given = fastrecon.MonitorStream(model), c_void_p(), batch(rows, None, 1)
    before = stream.save()
    assert C.fastrecon_token_create(token) == C.fastrecon_token_cancel(token) == _abi.OK
    given.token = token
    refusal(C.fastrecon_stream_judge(stream._handle.pointer, given, c_size_t()), _abi.ERROR_CANCELLED)
    assert stream.save() == before


def test_freed_and_mistaken_handles_are_errors(rows):
    plant = c_void_p()
    assert C.fastrecon_plant_load(TANK.encode(), len(TANK), None, plant) == _abi.OK
    assert "not a model" in refusal(C.fastrecon_diagnose(plant, batch(rows, None, 1), results_for(rows)))
    assert C.fastrecon_free(plant) == C.fastrecon_free(None) == _abi.OK
    assert "freed" in refusal(C.fastrecon_free(plant))


def test_short_buffers_report_the_length_and_are_not_overrun(model, rows):
    length = c_size_t()
    refusal(C.fastrecon_model_save(model._handle.pointer, ctypes.create_string_buffer(9), 9, length), _abi.ERROR_BUFFER)
    assert length.value == len(model.to_json())
    entries = np.zeros(3, _abi.SUSPECT)
    results = results_for(rows, suspects=entries.ctypes.data, suspect_capacity=2)
    refusal(C.fastrecon_diagnose(model._handle.pointer, batch(rows, None, 1), results), _abi.ERROR_BUFFER)
    assert results.suspect_count > 2 and entries[1]["bias"] != 0 and entries[2].tolist() == (0, 0, 0, 0)


def test_a_bias_is_the_reading_minus_its_value(model, rows):
    entries, validated = np.zeros(10 * len(rows), _abi.SUSPECT), np.empty_like(rows)
    results = results_for(rows, values=validated.ctypes.data, suspects=entries.ctypes.data, suspect_capacity=len(entries))
    assert C.fastrecon_diagnose(model._handle.pointer, batch(rows, None, 1), results) == _abi.OK
    entries = entries[:results.suspect_count]
    suspects, alternatives = entries[entries["set"] == 0], entries[entries["set"] > 0]
    assert len(suspects) and len(alternatives) and np.isnan(alternatives["bias"]).all()
    np.testing.assert_allclose(suspects["bias"], (rows - validated)[suspects["row"], suspects["column"]], rtol=1e-9)


def test_each_thread_has_its_own_error():
    assert C.fastrecon_vector_bits(None) == _abi.ERROR_ARGUMENT
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(C.fastrecon_last_error).result() == b""
    assert b"'bits'" in C.fastrecon_last_error()


def test_a_long_message_is_cut_between_characters(rows):
    names = strings(["é" * 5000] * 10)
    assert refusal(C.fastrecon_fit(batch(rows, None, 1), names, None, c_void_p()), _abi.ERROR_INPUT).endswith("éé")
