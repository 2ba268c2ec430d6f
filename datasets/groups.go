package datasets

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// A grouping is one entry of Group or Strata: a column, and how to cut it, if at all.
type grouping struct{ column, cuts string }

func (g grouping) String() string {
	if g.cuts == "" {
		return g.column
	}
	return g.column + "@" + g.cuts
}

func (f *Frame) parseGrouping(text string) (grouping, error) {
	place, err := f.place(text)
	cuts := ""
	if at := strings.LastIndexByte(text, '@'); err != nil && at > 0 {
		cuts = Clean(strings.ToLower(cell.Trim(text[at+1:])))
		place, err = f.place(text[:at])
	}
	return grouping{f.names[place], cuts}, err
}

func (s *selection) groupings(texts []string) []grouping {
	groupings := make([]grouping, len(texts))
	for i, text := range texts {
		groupings[i], _ = s.frame.parseGrouping(text) // settle has checked it
	}
	return groupings
}

// readGroups fills in the groups, strata and clusters of the rows in use.
func (s *selection) readGroups() (err error) {
	r, c := s.roles, &s.cohort
	if c.Group, c.GroupScores, err = s.cross(r.Group, c.Row); err != nil {
		return err
	}
	if c.Stratum, _, err = s.cross(r.Strata, c.Row); err != nil {
		return err
	}
	if len(r.Group) > 0 {
		s.take("group", strings.Join(r.Group, ", "))
		s.noteLookalikes(c.Group.Levels)
	}
	if len(r.Strata) > 0 {
		s.take("strata", strings.Join(r.Strata, ", "))
	}
	if r.Cluster != "" {
		s.take("cluster", r.Cluster)
		c.Cluster, _, err = s.cross([]string{r.Cluster}, c.Row)
	}
	return err
}

func (s *selection) noteLookalikes(levels []string) {
	seen := map[string]string{}
	for _, level := range levels {
		key := strings.TrimRight(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(level))), ""), ".")
		if other, found := seen[key]; found {
			s.note("similar_groups", "%s and %s look alike, but are separate groups. If they are one, correct the file.", quote(other), quote(level))
			return
		}
		seen[key] = level
	}
}

// cross returns the combinations of the groupings that occur in rows, and their values if one numeric column gives them.
func (s *selection) cross(texts []string, rows []int32) (all Factor, scores []float64, err error) {
	for i, g := range s.groupings(texts) {
		f, values, err := s.factor(g, rows)
		if err != nil {
			return Factor{}, nil, err
		}
		if i == 0 {
			all, scores = f, values
			continue
		}
		pairs, n := make([]float64, len(rows)), len(f.Levels)
		for k := range pairs {
			pairs[k] = float64(int(all.Codes[k])*n + int(f.Codes[k]))
		}
		codes, occurring := rank(pairs)
		levels := make([]string, len(occurring))
		for k, pair := range occurring {
			levels[k] = all.Levels[int(pair)/n] + ", " + f.Levels[int(pair)%n]
		}
		distinct(levels)
		all, scores = Factor{codes, levels}, nil
	}
	return all, scores, nil
}

// inRows is gather without a copy when rows are all the frame's.
func inRows[T int32 | float64](s *selection, values []T, rows []int32) []T {
	if s.cohort.droppedFor == nil && !s.roles.hasCounts() {
		return values
	}
	return gather(values, rows)
}

func (s *selection) factor(g grouping, rows []int32) (Factor, []float64, error) {
	c := s.columns[g.column]
	switch {
	case g.cuts != "":
		f, err := s.cut(g, rows)
		return f, nil, err
	case c.Kind != Text:
		codes, values := rank(inRows(s, c.Values, rows))
		return Factor{codes, c.formatAll(values)}, values, nil
	}
	f := Factor{inRows(s, c.Codes, rows), c.Levels}.occurring()
	if c.Values == nil {
		return f, nil, nil
	}
	return f, numbersBehind(&Column{Values: inRows(s, c.Values, rows)}, f), nil
}

// cut groups a numeric column into the bands (a, b].
func (s *selection) cut(g grouping, rows []int32) (Factor, error) {
	c := s.columns[g.column]
	values := c.Values
	if c.Kind != Date {
		var err error
		if values, err = s.numbers(c); err != nil {
			return Factor{}, err
		}
	}
	values = inRows(s, values, rows)
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return Factor{}, s.frame.errorIn(c, int(rows[i]), "%s in %s is not a number; correct it, or leave it blank", quote(c.Cell(int(rows[i]))), c.Name)
	}
	points, err := s.cutPoints(g, values)
	if err != nil {
		return Factor{}, err
	}
	f := Factor{Codes: make([]int32, len(values))}
	for i, value := range values {
		band, _ := slices.BinarySearch(points, value)
		f.Codes[i] = int32(band)
	}
	names := make([]string, len(points))
	for i, point := range points {
		// Twelve digits hide the rounding of an interpolated quantile.
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(point, 'g', 12, 64), 64)
		if names[i] = c.format(rounded); i == 0 {
			f.Levels = append(f.Levels, c.Name+" ≤ "+names[0])
		} else {
			f.Levels = append(f.Levels, names[i-1]+" < "+c.Name+" ≤ "+names[i])
		}
	}
	f.Levels = append(f.Levels, c.Name+" > "+names[len(names)-1])
	distinct(f.Levels)
	return f.occurring(), nil
}

func (s *selection) cutPoints(g grouping, values []float64) ([]float64, error) {
	var points []float64
	if parts := map[string]int{"median": 2, "tertiles": 3, "quartiles": 4}[g.cuts]; parts > 0 {
		for k := 1; k < parts; k++ {
			points = append(points, s.weightedQuantile(values, float64(k)/float64(parts)))
		}
		return slices.Compact(points), nil
	}
	for text := range strings.SplitSeq(g.cuts, "/") {
		point, ok := cell.Number(cell.Trim(text), cell.Point)
		if s.columns[g.column].Kind == Date {
			point, ok = s.parseDay(text)
		}
		if !ok {
			return nil, fmt.Errorf("cannot cut %s at %s; write %[1]s@median, %[1]s@quartiles or points such as %[1]s@50/65", g.column, quote(text))
		}
		points = append(points, point)
	}
	slices.Sort(points)
	return slices.Compact(points), nil
}

// weightedQuantile gives what quantile would if each row were repeated as its weight says.
func (s *selection) weightedQuantile(values []float64, p float64) float64 {
	weights := s.cohort.Weight
	if weights == nil {
		return quantile(slices.Clone(values), p)
	}
	codes, levels := rank(values)
	upTo := make([]float64, len(levels))
	for i, code := range codes {
		upTo[code] += weights[i]
	}
	for i := 1; i < len(upTo); i++ {
		upTo[i] += upTo[i-1]
	}
	kth := func(k float64) float64 {
		i, _ := slices.BinarySearch(upTo, k+1)
		return levels[min(i, len(levels)-1)]
	}
	k, part := math.Modf(p * (upTo[len(upTo)-1] - 1))
	if part == 0 {
		return kth(k)
	}
	return kth(k) + part*(kth(k+1)-kth(k))
}
