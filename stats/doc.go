// Package stats estimates and compares survival curves without assuming a distribution.
//
// Put follow-up in a [Data], make a [Sample] of it, and hand that to an estimator. Every
// result keeps its intermediate values, so that each step can be shown. Conventions are
// those of R's survival package: a subject is at risk at t when entry < t ≤ exit, and events
// come before censorings at a tie.
//
// A value that the data do not define, such as a median that is never reached, is NaN.
// Nothing here reads, prints, or panics on data. Distributions and regression models are in
// the subpackages.
package stats
