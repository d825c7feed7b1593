# A random flowsheet. Its simulated rows are sound, but barely determine some unmeasured variables.
streams:
  s0: {to: n0, sigma: 4.28, min: 0, assays: {a0: {sigma: 2.17, min: 0}, a1: {min: 0}, a2: {sigma: 0.0083, min: 0, max: 0.455323}}}
  s1: {to: n1, sigma: 3.02, min: 0, max: 73.5105, assays: {a0: {min: 0}, a1: {sigma: 0.173, min: 0}, a2: {sigma: 0.00545, min: 0}}}
  s2: {from: n0, sigma: 0.913, min: 0, assays: {a0: {sigma: 1.28, min: 0}, a1: {sigma: 0.284, min: 0, max: 16.6523}, a2: {min: 0}}}
  s3: {from: n0, to: n1, sigma: 1.11, min: 0, assays: {a0: {sigma: 6.19, min: 0}, a1: {sigma: 0.0878, min: 0}, a2: {sigma: 0.00572, min: 0}}}
  s4: {from: n0, to: n2, sigma: 0.562, assays: {a0: {min: 0}, a1: {sigma: 0.0131, min: 0}, a2: {sigma: 0.00209, min: 0}}}
  s5: {from: n0, to: n3, sigma: 5.08, min: 0, assays: {a0: {min: 0, max: 323.745}, a1: {sigma: 0.00538, min: 0, max: 0.594122}, a2: {sigma: 0.00338, min: 0}}}
  s6: {from: n1, sigma: 1.7, min: 0, assays: {a0: {sigma: 6.97, min: 0}, a1: {min: 0}, a2: {min: 0, max: 0.656715}}}
  s7: {from: n1, to: n2, min: 0, max: 47.2448, assays: {a0: {sigma: 2.96, min: 0}, a1: {sigma: 0.0552}, a2: {sigma: 0.0591, min: 0}}}
  s8: {from: n1, to: n4, sigma: 0.849, min: 0, assays: {a0: {sigma: 4.92, min: 0}, a1: {}, a2: {}}}
  s9: {from: n2, min: 0, assays: {a0: {min: 0}, a1: {}, a2: {sigma: 0.00836, min: 0, max: 0.494827}}}
  s10: {from: n2, to: n3, sigma: 0.179, min: 0, assays: {a0: {sigma: 4.13, min: 0, max: 250.15}, a1: {min: 0}, a2: {min: 0}}}
  s11: {from: n2, to: n4, sigma: 0.217, assays: {a0: {sigma: 1.98, min: 0}, a1: {min: 0}, a2: {sigma: 0.00297, min: 0}}}
  s12: {from: n3, sigma: 2.74, min: 0, assays: {a0: {sigma: 4.7, min: 0}, a1: {sigma: 0.012, min: 0}, a2: {sigma: 0.00426}}}
  s13: {from: n3, to: n4, sigma: 0.646, min: 0, assays: {a0: {min: 0}, a1: {min: 0}, a2: {sigma: 0.00695, min: 0}}}
  s14: {from: n4, sigma: 2.61, min: 0, assays: {a0: {sigma: 0.19, min: 0, max: 43.8476}, a1: {sigma: 0.00907, min: 0, max: 0.546816}, a2: {sigma: 0.0146, min: 0}}}
  s15: {from: n4, to: n5, assays: {a0: {sigma: 0.639, min: 0}, a1: {sigma: 0.0319}, a2: {sigma: 0.00486, min: 0}}}
  s16: {from: n5, min: 0, max: 90.8297, assays: {a0: {sigma: 6.39, min: 0}, a1: {min: 0}, a2: {min: 0}}}
correlations:
  - [s2.a0, s2, 0.8]
