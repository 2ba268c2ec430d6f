package datasets

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/riskset/riskset/datasets/internal/cell"
	"github.com/riskset/riskset/datasets/internal/table"
)

// numberStyle is what is known of a file's decimal mark.
type numberStyle struct {
	// mark was given by the user, or proved by the file's first rows.
	mark  byte
	given bool
	// separator is that of a text file. Semicolons and tabs are the company that 1.234 keeps
	// where it means 1234.
	separator byte
}

// typed settles what a column holds. It takes over raw's memory.
func typed(raw table.Column, style numberStyle) *Column {
	c := &Column{Name: raw.Name, Label: Clean(cell.Trim(raw.Label)), Values: raw.Numbers, mark: cell.Point}
	switch {
	case raw.IsDate:
		c.Kind = Date
	case raw.Codes == nil:
		c.applyLabels(raw.ValueLabels)
	case raw.IsFactor:
		c.Kind, c.Factor = Text, Factor{raw.Codes, raw.Levels}
		c.takeLabelsAsNumbers()
		distinct(c.Levels)
	default:
		c.Kind, c.Factor = Text, tidy(raw.Codes, raw.Levels)
		if !c.readNumbers(style) && !c.readDates() {
			distinct(c.Levels)
		}
	}
	return c
}

// applyLabels makes text of numbers that are mostly labelled. A label or two on a
// measurement, such as 90 for "90 or older", leaves it a number.
func (c *Column) applyLabels(labels map[float64]string) {
	if len(labels) == 0 {
		return
	}
	codes, values := rank(c.Values)
	levels, labelled := c.formatAll(values), 0
	for i, value := range values {
		if label := cell.Trim(labels[value]); label != "" {
			levels[i] = label
			labelled++
		}
	}
	if labelled > 0 && 2*labelled >= len(values) {
		c.Kind, c.Factor = Text, Factor{codes, levels}
		c.hidesCodes = !c.takeLabelsAsNumbers()
		distinct(c.Levels)
	}
}

// takeLabelsAsNumbers gives categories such as 0, 10 and 50 those values, so that they mean one thing everywhere.
func (c *Column) takeLabelsAsNumbers() bool {
	numbers := make([]float64, len(c.Levels))
	for i, level := range c.Levels {
		var ok bool
		if numbers[i], ok = cell.Number(level, cell.Point); !ok || strings.Contains(level, ",") || cell.IsLongCode(level) {
			return false
		}
	}
	c.Values = spread(c.Codes, numbers, math.NaN())
	return true
}

// tidy trims and sorts levels, gives accents one spelling, joins those that then agree, and turns blanks into missing.
func tidy(codes []int32, levels []string) Factor {
	places, order := make([]int32, len(levels)), make([]int32, 0, len(levels))
	for i := range levels {
		if levels[i], places[i] = norm.NFC.String(cell.Trim(levels[i])), -1; !cell.Missing(levels[i]) {
			order = append(order, int32(i))
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(levels[a], levels[b]) })
	f := Factor{Codes: codes}
	for k, i := range order {
		if k == 0 || levels[i] != levels[order[k-1]] {
			f.Levels = append(f.Levels, levels[i])
		}
		places[i] = int32(len(f.Levels) - 1)
	}
	renumber(codes, codes, places)
	return f
}

// readNumbers settles a Text column's decimal mark, and makes it a Number column if every value is one.
func (c *Column) readNumbers(style numberStyle) bool {
	var marks cell.Marks
	whole := false
	for _, level := range c.Levels {
		number, _ := cell.CutBound(level)
		whole = marks.See(number) && !strings.ContainsAny(number, ".,") || whole
	}
	c.mark = cmp.Or(marks.Mark(), style.mark)
	if style.given {
		c.mark = style.mark
	}
	if c.mark == 0 {
		if strings.Contains(marks.Doubtful, ",") || marks.Doubtful != "" && (style.separator == ';' || style.separator == '\t' && whole) {
			c.doubtful = marks.Doubtful
			return false
		}
		c.mark = cell.Point
	}
	values, numbers := make([]float64, len(c.Levels)), 0
	for i, level := range c.Levels {
		var ok bool
		if values[i], ok = cell.Number(level, c.mark); ok {
			numbers++
		} else if values[i] = math.NaN(); !cell.Placeholder(level) {
			return false
		}
	}
	if numbers == 0 && len(c.Levels) > 0 || slices.ContainsFunc(c.Levels, cell.IsLongCode) {
		return false
	}
	c.Kind, c.Values, c.Factor = Number, spread(c.Codes, values, math.NaN()), Factor{}
	return true
}

// readDates makes a Text column a Date column if its values can be read in only one way.
func (c *Column) readDates() bool {
	if !holdsDates(c) {
		return false
	}
	dates := parseDates(c.Levels)
	orders := possibleOrders(dates)
	if len(orders) != 1 {
		return false
	}
	c.Kind, c.Values = Date, spread(c.Codes, daysOf(dates, orders[0]), math.NaN())
	c.written, c.Factor = c.Factor, Factor{}
	return true
}

// parseDates gives nil for a level that is no date.
func parseDates(levels []string) []*cell.Date {
	dates := make([]*cell.Date, len(levels))
	for i, level := range levels {
		if date, ok := cell.ParseDate(level); ok {
			dates[i] = &date
		}
	}
	return dates
}

// possibleOrders returns the orders under which all dates exist, without any that changes nothing.
func possibleOrders(dates []*cell.Date) []cell.Order {
	possible, yearFirstUnlikely := cell.AnyOrder, false
	for _, date := range dates {
		if date != nil {
			possible &= date.Orders()
			yearFirstUnlikely = yearFirstUnlikely || date.YearFirstUnlikely()
		}
	}
	if yearFirstUnlikely && possible != cell.YMD {
		possible &^= cell.YMD
	}
	var orders []cell.Order
	for order := cell.DMY; order <= cell.YMD; order <<= 1 {
		if possible&order != 0 && (len(orders) == 0 || firstDifference(dates, orders[0], order) >= 0) {
			orders = append(orders, order)
		}
	}
	return orders
}

// firstDifference returns the first date that two orders read differently, or −1.
func firstDifference(dates []*cell.Date, a, b cell.Order) int {
	return slices.IndexFunc(dates, func(date *cell.Date) bool {
		if date == nil {
			return false
		}
		asA, _ := date.Days(a)
		asB, _ := date.Days(b)
		return asA != asB
	})
}

// daysOf gives NaN for a date that is absent, or does not exist in that order.
func daysOf(dates []*cell.Date, order cell.Order) []float64 {
	days := make([]float64, len(dates))
	for i, date := range dates {
		if days[i] = math.NaN(); date != nil {
			if value, ok := date.Days(order); ok {
				days[i] = value
			}
		}
	}
	return days
}
