package model

import (
	"errors"
	"strings"
	"time"

	"github.com/riskset/riskset/datasets"
)

// mendingChoices are the ways past a fault in a file's own values.
func (j *job) mendingChoices(err error) (choices []Item) {
	var fault *datasets.RowError
	if !errors.As(err, &fault) {
		return when(errors.As(err, new(unreadable)), j.rereading(), nil)
	}
	if frame, err := j.frame(); err == nil {
		choices = append(choices, Item{Label: "Look at " + frame.Where(fault.Row), Do: showRow(fault.Row)})
	}
	// A filter that trips on the fault itself cannot be mended by more of the same.
	if filter := j.roles.Where; fault.Without != "" && !strings.Contains(filter, fault.Without) {
		choices = append(choices, Item{
			Label: "Leave out such rows", Value: fault.Without, Help: "This adds to the filter, which / changes. The rows are counted as dropped.",
			Do: whereSetting.to(when(filter == "", "", "("+filter+") and ") + fault.Without),
		})
	}
	return append(choices, j.rereading()...)
}

// rereading offers to read the data afresh, if they are in a file.
func (s State) rereading() []Item {
	if !s.source.inFile() {
		return nil
	}
	return []Item{{
		Label: "Read the file again", Help: "Correct the file elsewhere and save it first. The roles and settings stay.",
		Do: change(func(s *State) { s.source.modified = time.Now().UnixNano() }),
	}}
}

// showRow turns to a row of the file.
func showRow(row int) Action {
	return change(func(s *State) {
		s.show("data")
		s.showTab(rowsTab)
		s.view.cursor = row
	})
}
