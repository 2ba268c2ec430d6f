package datasets

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
)

// lifeCounts holds a life table's columns by frame row. One of the three counts may be derived.
type lifeCounts struct{ start, deaths, withdrawn, entering []float64 }

// readCounts turns each interval of a life table into a weighted row of deaths and one of withdrawals.
func (s *selection) readCounts() error {
	r, c := s.roles, &s.cohort
	if err := r.needsExactTimes(); err != nil {
		return err
	}
	if r.Untimed {
		return s.frame.errorf("these are counts by interval, not matched sets; use riskset lifetable")
	}
	counts, err := s.countColumns()
	if err != nil {
		return err
	}
	if err := s.dropIncomplete(); err != nil {
		return err
	}
	rows := slices.DeleteFunc(slices.Clone(s.frame.everyRow()), func(row int32) bool { return !s.kept(int(row)) })
	if len(rows) == 0 {
		return s.nothingLeft()
	}
	// Each combination of the describing columns has a table of its own.
	tables, _, err := s.cross(s.describing(), rows)
	if err != nil {
		return err
	}
	members := make([][]int32, max(1, len(tables.Levels)))
	for i, row := range rows {
		k := int32(0)
		if tables.Codes != nil {
			k = tables.Codes[i]
		}
		members[k] = append(members[k], row)
	}
	for _, table := range members {
		if err := s.completeCounts(counts, table); err != nil {
			return err
		}
	}
	for _, row := range rows {
		c.Breaks = append(c.Breaks, counts.start[row])
		for i, weight := range []float64{counts.deaths[row], counts.withdrawn[row]} {
			if weight > 0 {
				c.Row, c.Time = append(c.Row, row), append(c.Time, counts.start[row])
				c.Event, c.Weight = append(c.Event, i == 0), append(c.Weight, weight)
			}
		}
	}
	if len(c.Row) == 0 {
		return s.frame.errorf("every count is 0, so there is nobody to follow")
	}
	slices.Sort(c.Breaks)
	c.Grouped, c.Breaks = true, slices.Compact(c.Breaks)
	return nil
}

func (s *selection) countColumns() (lifeCounts, error) {
	r := s.roles
	var counts lifeCounts
	var err error
	counts.start, err = s.numbersWithin(s.columns[r.Time[0]], func(text string) string { return intervalStart(strings.TrimSuffix(text, "+")) })
	if err != nil {
		return counts, err
	}
	if _, err := s.checkTimes(counts.start, r.Time[0]); err != nil {
		return counts, err
	}
	s.take("time", r.Time[0])
	named := 0
	for _, role := range []struct {
		word, name string
		values     *[]float64
	}{{"entering", r.Entering, &counts.entering}, {"deaths", r.Deaths, &counts.deaths}, {"withdrawn", r.Withdrawn, &counts.withdrawn}} {
		if role.name == "" {
			*role.values = make([]float64, s.frame.rows)
			continue
		}
		values, err := s.counts(s.columns[role.name])
		if err != nil {
			return counts, err
		}
		for row, value := range values {
			// Dropping an interval would change every other one.
			if s.kept(row) && (math.IsNaN(value) || math.IsNaN(counts.start[row])) {
				return counts, s.frame.errorAt(row, "%s or %s is blank; every interval of a life table needs its start and its counts, so write 0 for none", r.Time[0], role.name)
			}
		}
		s.take(role.word, role.name)
		*role.values = slices.Clone(values)
		named++
	}
	if named < 2 {
		return counts, errors.New("grouped counts need two of --deaths, --withdrawn and --entering")
	}
	return counts, nil
}

// completeCounts checks one table's rows, and derives the count that is not given.
func (s *selection) completeCounts(counts lifeCounts, rows []int32) error {
	r := s.roles
	slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(counts.start[a], counts.start[b]) })
	for i, row := range rows[1:] {
		if counts.start[row] == counts.start[rows[i]] {
			return s.frame.errorAt(int(row), "a second interval starts at %s; if the file holds several tables, name what tells them apart with --group", formatNumber(counts.start[row]))
		}
	}
	if r.Entering == "" {
		return nil
	}
	for i, row := range rows {
		next, isLast := 0.0, i == len(rows)-1
		if !isLast {
			next = counts.entering[rows[i+1]]
		}
		gone := counts.deaths[row] + counts.withdrawn[row]
		switch rest := counts.entering[row] - gone - next; {
		case rest < 0 && isLast:
			return s.frame.errorAt(int(row), "%s enter this interval but %s leave it; correct the counts", formatNumber(counts.entering[row]), formatNumber(gone))
		case rest < 0 || rest > 0 && !isLast && r.Deaths != "" && r.Withdrawn != "":
			return s.frame.errorAt(int(row), "%s enter this interval and %s leave it, but %s enter the next (%s); correct the counts",
				formatNumber(counts.entering[row]), formatNumber(gone), formatNumber(next), s.frame.Where(int(rows[i+1])))
		case r.Deaths == "":
			counts.deaths[row] = rest
		default:
			if counts.withdrawn[row] += rest; rest > 0 && r.Withdrawn != "" {
				s.note("survivors_withdrawn", "Those who outlive the last interval are counted as withdrawn in it.")
			}
		}
	}
	return nil
}
