"""Frames of polars and Arrow are read by name, and get their own kind back."""
import pandas as pd
import pytest

import fastrecon
from support import optional

polars, pyarrow = optional("polars"), optional("pyarrow")
KINDS = {
    "polars": polars.from_pandas,
    "table": lambda frame: pyarrow.Table.from_pandas(frame, preserve_index=False),
    "batch": lambda frame: pyarrow.RecordBatch.from_pandas(frame, preserve_index=False),
}


@pytest.fixture
def shuffled(wastewater, rows, model):
    readings = pd.DataFrame(rows, columns=model.tags)[list(model.tags[::-1])]
    return readings.assign(shift="day", time=wastewater.time.dt.tz_localize("Europe/Helsinki"))


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_results_equal_those_of_pandas(make, shuffled, model, circuit, flotation):
    data, expected = make(shuffled), fastrecon.monitor(shuffled, model)
    result = fastrecon.monitor(data, model)
    pairs = [
        (result.table, expected.table), (result.events, expected.events), (result.stream.worklist(), expected.stream.worklist()),
        (model.diagnose(data), model.diagnose(shuffled)), (fastrecon.filter(data), fastrecon.filter(shuffled))]
    numbers = flotation.drop(columns="time").apply(pd.to_numeric, errors="coerce")
    for other, frame in [*pairs, (circuit.reconcile(make(numbers)), circuit.reconcile(numbers))]:
        assert type(other) is type(data)
        assert other.to_pandas().to_csv() == frame.to_csv()
    assert fastrecon.fit(data, each_row=True).to_json() == fastrecon.fit(shuffled, each_row=True).to_json()


@pytest.mark.parametrize("make", [lambda frame: frame, *KINDS.values()], ids=["pandas", *KINDS])
def test_types_do_not_depend_on_the_data(make, shuffled, model):
    def types(frame):
        return list(frame.dtypes) if hasattr(frame, "dtypes") else frame.schema

    sound, faulty = (fastrecon.monitor(make(part), model) for part in (shuffled[:5], shuffled))
    assert len(sound.events) == 0 < len(faulty.events)
    assert types(sound.table) == types(faulty.table) and types(sound.events) == types(faulty.events)


def test_a_frame_of_another_kind_is_refused(shuffled, model):
    with pytest.raises(fastrecon.InputError, match="LazyFrame cannot be read"):
        model.diagnose(polars.from_pandas(shuffled).lazy())
