streams:
  pumped_flow: {to: basin, sigma: 2}
  outlet_flow: {from: basin, sigma: 2}
