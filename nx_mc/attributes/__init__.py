"""Node attributes as arrays: covariates, correlation structures, trees and pair terms."""
