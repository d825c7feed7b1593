formatVersion: 2
constants: {cp: 4.18}
streams:
  crude: {to: drum, sigma: 1% + 0.1, tag: [FI-1A, FI-1B]}
  draw: {from: drum, sigma: 2}
nodes:
  drum: {stock: {tag: LI-1, sigma: 5}, per: h}
variables:
  t_in: {sigma: 0.5}
  t_out: {sigma: [0.5, 1], tag: [TI-2A, TI-2B]}
outputs:
  duty: draw * cp * (t_out - t_in)
  heat: draw * (h_pt(5, t_out) - h_pt(5, t_in))
  ua: duty / lmtd(t_sat(5) - t_in, max(1, t_sat(5) - t_out))
