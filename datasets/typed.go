package datasets

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

// Typed reads times as a textbook prints them: "3 4+ 5.7+ 6.5", where + or * marks a censored
// time and < a left-censored one. Groups are written "A: 3 4+ 5; B: 2 <7". The frame has the
// column time, and group if any is named.
func Typed(text string) (*Frame, error) {
	var times, groups table.Dictionary
	var timeCodes, groupCodes []int32
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		group, values, hasName := strings.Cut(part, ":")
		if group = cell.Trim(group); !hasName {
			group, values = "", part
		}
		for word := range strings.FieldsFuncSeq(values, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
			number, _ := cell.CutBound(word)
			if _, ok := cell.Number(number, cell.Point); !ok {
				return nil, fmt.Errorf("%s is not a time; type times such as 3 4+ 6.5, with ; between groups", quote(word))
			}
			timeCodes = append(timeCodes, times.Intern(word))
			if group != "" {
				groupCodes = append(groupCodes, groups.Intern(group))
			}
		}
	}
	if len(timeCodes) == 0 {
		return nil, errors.New("there are no times; type some, such as 3 4+ 6.5")
	}
	columns := []*Column{typed(table.Column{Name: "time", Codes: timeCodes, Levels: times.Levels}, numberStyle{mark: cell.Point, given: true})}
	if len(groupCodes) == len(timeCodes) {
		columns = append(columns, &Column{Name: "group", Kind: Text, Factor: Factor{groupCodes, groups.Levels}})
	} else if len(groupCodes) > 0 {
		return nil, errors.New("some times have no group; name every group, as in A: 3 4+; B: 2 7")
	}
	f, err := NewFrame("typed", columns)
	if err != nil {
		return nil, err
	}
	f.format, f.allTimed = "typed", true
	return f, nil
}
