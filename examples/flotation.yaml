# yaml-language-server: $schema=../docs/plant.schema.json
# A simulated copper flotation circuit. Flows are in t/h and assays in % copper.
streams:
  feed:         {to: rougher, sigma: 1%, tag: FI-101, assays: {cu: {sigma: 0.03, tag: AI-101}}}
  rougher_conc: {from: rougher, to: cleaner, sigma: 1%, tag: FI-102, assays: {cu: {sigma: 0.3, tag: AI-102}}}
  rougher_tail: {from: rougher, to: scavenger, sigma: 1%, tag: FI-103, assays: {cu: {sigma: 0.01, tag: AI-103}}}
  concentrate:  {from: cleaner, sigma: 1%, tag: FI-104, assays: {cu: {sigma: 0.4, tag: AI-104}}}
  cleaner_tail: {from: cleaner, to: rougher, sigma: 1%, tag: FI-105, assays: {cu: {sigma: 0.15, tag: AI-105}}}
  scavenged:    {from: scavenger, to: rougher, min: 0, assays: {cu: {sigma: 0.1, tag: AI-106}}}
  tails:        {from: scavenger, sigma: 1%, tag: FI-107, assays: {cu: {sigma: 0.005, tag: AI-107}}}
variables:
  recovery: {start: 0.9}
equations:
  - recovery * feed * feed.cu = concentrate * concentrate.cu
