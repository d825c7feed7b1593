# Times covMcd and PcaHubert on raw doubles, and writes covMcd's covariance beside them.
suppressMessages({ library(robustbase); library(rrcov) })
args <- commandArgs(trailingOnly = TRUE)
tags <- as.integer(args[2])
x <- matrix(readBin(args[1], "double", file.size(args[1]) / 8), ncol = tags, byrow = TRUE)
best <- function(work, runs) min(replicate(runs, system.time(work())[["elapsed"]]))
set.seed(1)
cat(best(function() covMcd(x), 3), best(function() PcaHubert(x, k = 5), 2), "\n")
writeBin(as.vector(covMcd(x)$cov), paste0(args[1], ".mcd"))
