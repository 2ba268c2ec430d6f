// Package model is riskset's state machine, and each analysis as a report with its steps in words.
//
// A [State] says what to show. An [Action] changes it. A [Session] turns it into a [Report] of
// tables and notes, or a [Page] of one table, its charts and its steps. Nothing here knows of a terminal.
package model
