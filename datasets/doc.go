// Package datasets reads files and built-in data into typed columns, and selects from them the
// rows and roles of a survival analysis.
//
// [Open] tells a file's format by its content and returns a [Frame]. [Frame.Select] applies
// [Roles] to it and returns a [Cohort]. Data that can be read in more than one way give a
// [*Question] as their error. All text that leaves the package has passed through [Clean].
package datasets
