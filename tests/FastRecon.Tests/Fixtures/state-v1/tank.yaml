streams:
  pumped_flow: {to: basin, sigma: 5}
  outlet_flow: {from: basin, sigma: 5}
nodes:
  basin: {stock: {tag: basin_level, sigma: 1}, per: h}
