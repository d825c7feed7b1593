# yaml-language-server: $schema=../docs/plant.schema.json
# A simulated tank farm. Flows are in t/h, as means since the row before, and stocks are in t.
streams:
  crude:    {to: storage, sigma: 1% + 0.2, tag: [FI-101A, FI-101B]}
  export:   {from: storage, sigma: 1% + 0.2, tag: FI-102}
  transfer: {from: storage, to: day_tank, sigma: 1% + 0.2, tag: FI-103}
  charge:   {from: day_tank, to: header, sigma: 1% + 0.2, tag: FI-104}
  unit_a:   {from: header, sigma: 1% + 0.2, tag: FI-105}
  unit_b:   {from: header, sigma: 1% + 0.2, tag: FI-106}
nodes:
  storage:  {stock: {tag: LI-101, sigma: 10}, per: h}
  day_tank: {stock: {tag: LI-102, sigma: 4}, per: h}
outputs:
  inventory: storage.stock + day_tank.stock
  hours_of_cover: inventory / charge
