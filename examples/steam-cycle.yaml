# yaml-language-server: $schema=../docs/plant.schema.json
# A simulated steam cycle with one open heater. Units: t/h, bar absolute, °C and MW.
constants:
  cp: 4.18
streams:
  steam:      {from: boiler, to: turbine, sigma: 1%, tag: FI-201}
  bleed:      {from: turbine, to: heater, sigma: 2%, tag: FI-202}
  exhaust:    {from: turbine, to: condenser}
  condensate: {from: condenser, to: heater, sigma: 1%, tag: FI-203}
  feedwater:  {from: heater, to: boiler, sigma: 0.7%, tag: FI-204}
variables:
  p_live:    {sigma: 0.3, tag: PI-201}
  t_live:    {sigma: 2, tag: TI-201}
  p_bleed:   {sigma: 0.05, tag: PI-202}
  t_bleed:   {sigma: 1.5, tag: TI-202}
  p_exhaust: {sigma: 0.002, tag: PI-203}
  t_cond:    {sigma: 0.5, tag: TI-203}
  t_feed:    {sigma: 0.7, tag: TI-204}
  cooling:   {sigma: 2%, tag: FI-205}
  t_cold:    {sigma: 0.1, tag: TI-205}
  t_warm:    {sigma: 0.1, tag: TI-206}
  power:     {sigma: 0.5%, tag: JI-201}
  quality:   {start: 0.9}
equations:
  - 3600 * power = steam * h_pt(p_live, t_live) - bleed * h_pt(p_bleed, t_bleed) - exhaust * h_px(p_exhaust, quality)
  - bleed * h_pt(p_bleed, t_bleed) + condensate * h_pt(p_bleed, t_cond) = feedwater * h_pt(p_bleed, t_feed)
  - exhaust * (h_px(p_exhaust, quality) - h_pt(p_bleed, t_cond)) = cooling * cp * (t_warm - t_cold)
outputs:
  heat_input: steam * (h_pt(p_live, t_live) - h_pt(p_bleed, t_feed)) / 3600
  efficiency: power / heat_input
  condenser_ua: cooling * cp * (t_warm - t_cold) / 3600 / lmtd(t_sat(p_exhaust) - t_cold, t_sat(p_exhaust) - t_warm)
