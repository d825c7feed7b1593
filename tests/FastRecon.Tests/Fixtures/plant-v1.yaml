formatVersion: 1
streams:
  feed: {to: cell, sigma: 2%, tag: FI-101.PV, assays: {cu: {sigma: 0.05, tag: AI-101.PV}}}
  conc: {from: cell, sigma: 0.4, min: 0, max: 50, assays: {cu: {sigma: 0.3}}}
  tail: {from: cell, assays: {cu: {sigma: 0.01}}}
variables:
  recovery: {start: 0.9}
equations:
  - recovery * feed * feed.cu = conc * conc.cu
correlations:
  - [feed, conc, 0.2]
