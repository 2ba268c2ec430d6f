package delimited

import (
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// A layout says where the header and the data stand among a file's first records.
type layout struct {
	records []record
	// width is the usual number of fields in a record.
	width int
	// numeric marks the columns that mostly hold numbers or dates.
	numeric []bool
	// header and units index records, or are −1. first is the first record of data.
	header, units, first int
	// rowNames is R's habit of leaving the first column out of the header.
	rowNames bool
}

// maxPreamble is how many records may stand above the header.
const maxPreamble = 100

func newLayout(records []record) layout {
	l := layout{records: records, header: -1, units: -1}
	widths := map[int]int{}
	for _, r := range records {
		if n := len(r.cells); r.filled() > 0 && !r.isComment() {
			// Titles are lines of one field, and may outnumber the rows of a small table.
			if widths[n] += min(n, 3); widths[n] >= widths[l.width] {
				l.width = n
			}
		}
	}
	l.findNumericColumns()
	l.findHeader()
	return l
}

func (r record) isComment() bool { return strings.HasPrefix(r.cells[0], "#") && len(r.cells[0]) > 1 }

// looksNumeric is loose on purpose: dates, marked times and mistyped numbers are all data.
func looksNumeric(text string) bool {
	text = strings.TrimLeft(text, "+-−<>≤=., ")
	return text != "" && text[0]-'0' <= 9 || isNumber(text)
}

func (l *layout) findNumericColumns() {
	votes := make([]int, l.width)
	for _, r := range l.records[len(l.records)/2:] {
		if r.filled() < min(2, l.width) {
			continue
		}
		for i, text := range r.cells[:min(len(r.cells), l.width)] {
			if looksNumeric(text) {
				votes[i] += 2
			} else if !cell.Placeholder(text) {
				votes[i]--
			}
		}
	}
	l.numeric = make([]bool, l.width)
	for i, n := range votes {
		l.numeric[i] = n > 0
	}
}

// tally counts the numbers and the words that a record has in the numeric columns.
func (l *layout) tally(r record) (numbers, words int) {
	for i, text := range r.cells[:min(len(r.cells), l.width)] {
		switch {
		case !l.numeric[i] || cell.Placeholder(text):
		case looksNumeric(text):
			numbers++
		default:
			words++
		}
	}
	return numbers, words
}

// canHead reports whether a record is wide and wordy enough to be the header.
func (l *layout) canHead(r record) bool {
	overRowNames := l.width == 2 && len(r.cells) == 2 && r.cells[0] == "" && l.numeric[1]
	if r.filled() < min(2, l.width) && !overRowNames || len(r.cells) < l.width-1 {
		return false
	}
	numbers, words := l.tally(r)
	return words > 1 || words == 1 && numbers <= 1 || !slices.Contains(l.numeric, true)
}

// findHeader takes the fullest wordy record above the data. A header can follow something that
// looks like data, such as the date of an export, only after a blank line.
func (l *layout) findHeader() {
	dataRows, afterBlank := 0, false
	for i, r := range l.records[:min(len(l.records), maxPreamble)] {
		numbers, _ := l.tally(r)
		switch {
		case r.filled() == 0:
			afterBlank = true
			continue
		case l.canHead(r) && (dataRows == 0 || afterBlank || l.header < 0 && dataRows < 2):
			if l.header < 0 || numbers == 0 && !l.sharesWords(i) && l.headsBetter(r, l.records[l.header], afterBlank) {
				l.header, dataRows = i, 0
			}
		case numbers > 0 && len(r.cells) >= l.width && 2*r.filled() > l.width:
			dataRows++
		}
		if afterBlank = false; dataRows > 3 || l.header >= 0 && !slices.Contains(l.numeric, true) {
			break
		}
	}
	if l.header < 0 {
		l.first = max(0, slices.IndexFunc(l.records, func(r record) bool { numbers, _ := l.tally(r); return numbers > 0 }))
		return
	}
	l.rowNames = len(l.records[l.header].cells) == l.width-1 && l.hasRowNames()
	for l.first = l.header + 1; l.first < min(len(l.records), maxPreamble) && l.isSubheading(l.records[l.first]) && !l.sharesWords(l.first); l.first++ {
		if l.units < 0 {
			l.units = l.first
		}
	}
}

// sharesWords reports whether a record has a word that a later one has in the same column of
// text, as a row of data with a mistyped number would.
func (l *layout) sharesWords(i int) bool {
	r := l.records[i]
	return slices.ContainsFunc(l.records[i+1:], func(later record) bool {
		for k := range min(len(r.cells), len(later.cells), l.width) {
			if !l.numeric[k] && r.cells[k] != "" && r.cells[k] == later.cells[k] {
				return !slices.Equal(r.cells, later.cells)
			}
		}
		return false
	})
}

func (l *layout) headsBetter(r, current record, afterBlank bool) bool {
	switch {
	case r.isUnits() || slices.Equal(r.cells, current.cells):
		return false
	case current.isComment() && !r.isComment():
		return true
	case r.filled() != current.filled():
		return r.filled() > current.filled() && (!l.canLackName(current) || r.spaces() < current.spaces())
	}
	return afterBlank || r.spaces() < current.spaces()
}

// canLackName reports whether a record is one field short and holds nothing but names.
func (l *layout) canLackName(r record) bool { return len(r.cells) == l.width-1 && r.spaces() == 0 }

// hasRowNames reports whether the first field tells the rows apart and the last is in use.
func (l *layout) hasRowNames() bool {
	seen, lastUsed := map[string]bool{}, false
	for _, r := range l.records[l.header+1:] {
		if r.filled() == 0 {
			continue
		}
		// Under "time,status", 3,5,1 is more likely a decimal comma than the row named 3.
		if seen[r.cells[0]] || len(r.cells) != l.width || r.bareBeforeComma && r.cells[0] != strconv.Itoa(len(seen)+1) {
			return false
		}
		seen[r.cells[0]] = true
		lastUsed = lastUsed || r.cells[l.width-1] != ""
	}
	return lastUsed
}

// startsWithKey reports whether the first field tells the rows apart, as under write.csv's blank heading.
func (l *layout) startsWithKey() bool {
	seen := map[string]bool{"": true}
	for _, r := range l.records[l.first:] {
		if r.filled() > 0 && seen[r.cells[0]] {
			return false
		}
		seen[r.cells[0]] = true
	}
	return true
}

// isSubheading reports whether a record under the header gives units, descriptions or a rule.
func (l *layout) isSubheading(r record) bool {
	if r.filled() == 0 {
		return false
	}
	if text := strings.Join(r.cells, ""); strings.Contains(text, "---") && strings.Trim(text, "-=:+ ") == "" {
		return true
	}
	numbers, words := l.tally(r)
	return words > 0 && (r.isUnits() && !slices.ContainsFunc(r.cells, isNumber) || numbers == 0 && words > 1 && r.spaces() >= r.filled())
}

func isNumber(text string) bool { return new(cell.Marks).See(text) }

func (r record) isUnits() bool {
	return slices.ContainsFunc(r.cells, func(text string) bool {
		switch strings.ToLower(text) {
		case "unit", "units", "kg", "cm", "mm", "mg", "%", "d", "s", "h":
			return true
		}
		bracketed := len(text) > 1 && strings.ContainsAny(text[:1], "([") && strings.ContainsAny(text[len(text)-1:], ")]")
		return bracketed || cell.Unit(strings.ToLower(text)) != ""
	})
}

// fit is how well a separator explains the records: how many have the usual width.
func (l *layout) fit() int {
	if l.width < 2 {
		return 0
	}
	n := 0
	for i, r := range l.records {
		if len(r.cells) == l.width && i >= l.header || i == l.header && l.rowNames {
			n++
		}
	}
	return n
}
