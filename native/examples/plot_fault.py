"""From a CSV file to a plot of the sensor that most needs attention, with its repaired value.

usage: python native/examples/plot_fault.py examples/wastewater.csv fault.png
"""
import sys

import pandas as pd
from matplotlib.figure import Figure

import fastrecon

readings = pd.read_csv(sys.argv[1], index_col="time", parse_dates=True)
run = fastrecon.monitor(readings)

worklist = run.stream.worklist()
if worklist.empty:
    sys.exit("No sensor is at fault.")
sensor = worklist.suspect[0]
fault = run.events[run.events.suspects == sensor].nlargest(1, "rows").iloc[0]
print(f"{sensor}: a {fault.kind} of {fault.bias:+.3g} from {fault.start} to {fault.end}")

margin = (fault.end - fault.start) / 2
shown = slice(fault.start - margin, fault.end + margin)
figure = Figure(figsize=(10, 4), layout="tight")
axes = figure.subplots()
axes.plot(pd.to_numeric(readings[sensor].loc[shown], errors="coerce"), color="firebrick", label="measured")
axes.plot(run.table[sensor].loc[shown], color="steelblue", label="validated")
axes.axvspan(fault.start, fault.end, color="firebrick", alpha=0.08)
axes.set_title(f"{sensor}: {fault.kind}")
axes.legend()
figure.savefig(sys.argv[2])
