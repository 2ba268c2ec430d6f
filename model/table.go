package model

import (
	"math"
	"slices"
	"sort"
	"strings"
	"sync"
)

// A Table is typed columns whose cells are worked out only when they are read.
type Table struct {
	// Name is the table's key in JSON, and Title its heading, with the method.
	Name, Title string
	Rows        int
	// Columns stand in order of importance: a narrow pane shows the first few.
	Columns []Column
}

// A Column holds either numbers, with NaN for the undefined, or text.
type Column struct {
	// Name is the key in JSON and CSV, and Head the short label on screen.
	Name, Head string
	Number     func(row int) float64
	Text       func(row int) string

	kind      columnKind
	undefined string // words in place of a dash
	// shown, if set, writes the cells for a reader; files still get Number or Text.
	shown func(row int) string
}

// A columnKind says how numbers are shown to a reader. Files always get them in full.
type columnKind uint8

const (
	textColumn   columnKind = iota
	countColumn             // 12,500
	timeColumn              // as typed, with the decimals that the column needs
	probColumn              // 0.643
	numberColumn            // about three digits, aligned
	coefColumn              // four decimals
	pColumn                 // 0.090, 4.2e-5
)

func numberCol(name, head string, kind columnKind, value func(row int) float64) Column {
	return Column{Name: name, Head: head, kind: kind, Number: value}
}

func sliceCol(name, head string, kind columnKind, values []float64) Column {
	return numberCol(name, head, kind, func(row int) float64 { return values[row] })
}

func textCol(name, head string, text func(row int) string) Column {
	return Column{Name: name, Head: head, Text: text}
}

// or gives the words that stand for an undefined value, such as "not reached".
func (c Column) or(words string) Column {
	c.undefined = words
	return c
}

// Formatter returns the function that writes a column's cells for a reader.
func (t *Table) Formatter(column int) func(row int) string {
	c := t.Columns[column]
	if c.shown != nil || c.Text != nil {
		return when(c.shown != nil, c.shown, c.Text)
	}
	format := sync.OnceValue(func() func(float64) string { return c.format(t.Rows) })
	return func(row int) string {
		if x := c.Number(row); !math.IsNaN(x) || c.undefined == "" {
			return format()(x)
		}
		return c.undefined
	}
}

func (c Column) format(rows int) func(float64) string {
	switch c.kind {
	case countColumn:
		return count
	case probColumn:
		return prob
	case pColumn:
		return pValue
	case coefColumn:
		return func(x float64) string {
			if size := math.Abs(x); x != 0 && (size < 0.001 || size >= 1e4) {
				return num(x)
			}
			return fixed(x, 4)
		}
	}
	decimals := c.decimals(rows)
	if c.kind == numberColumn && decimals > mostDecimals {
		return num
	}
	return func(x float64) string {
		if x != 0 && math.Abs(x) < math.Pow10(-decimals) {
			return significant(x, 2)
		}
		return fixed(x, decimals)
	}
}

const mostDecimals = 5

// decimals settles one number of decimals for a column, from a sample of its rows.
func (c Column) decimals(rows int) int {
	const sampled = 200
	var sizes []float64
	for row := 0; row < rows; row += 1 + rows/sampled {
		if size := math.Abs(c.Number(row)); size > 0 && !math.IsInf(size, 0) {
			sizes = append(sizes, size)
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	magnitude := int(math.Floor(math.Log10(sizes[len(sizes)/2])))
	if c.kind == numberColumn {
		return max(2-magnitude, 2)
	}
	needed := 0
	for _, size := range sizes {
		if _, fraction, ok := strings.Cut(plain(size), "."); ok {
			needed = max(needed, len(fraction))
		}
	}
	return min(needed, when(needed <= 4, 4, clamp(3-magnitude, 2, mostDecimals)))
}

// stacked puts tables with the same columns one under another, behind a column of their labels.
func stacked(name string, labels []string, tables []*Table) *Table {
	starts := make([]int, len(tables)+1)
	for i, table := range tables {
		starts[i+1] = starts[i] + table.Rows
	}
	find := func(row int) (part, within int) {
		part = sort.SearchInts(starts, row+1) - 1
		return part, row - starts[part]
	}
	whole := &Table{Name: tables[0].Name, Title: tables[0].Title, Rows: starts[len(tables)]}
	whole.Columns = []Column{textCol(name, name, func(row int) string { part, _ := find(row); return labels[part] })}
	for i, c := range tables[0].Columns {
		if c.Text != nil {
			c.Text = func(row int) string { part, within := find(row); return tables[part].Columns[i].Text(within) }
		} else {
			c.Number = func(row int) float64 { part, within := find(row); return tables[part].Columns[i].Number(within) }
		}
		if c.shown != nil {
			c.shown = func(row int) string { part, within := find(row); return tables[part].Columns[i].shown(within) }
		}
		whole.Columns = append(whole.Columns, c)
	}
	return whole
}

// byGroup stacks a table for each of the groups.
func (d *dataset) byGroup(groups []int, table func(g int) *Table) *Table {
	return stacked("group", d.labels(groups), mapped(groups, table))
}

// only is a view of some columns, in the order named.
func (t *Table) only(names ...string) *Table {
	view := *t
	view.Columns = nil
	for _, name := range names {
		if i := t.index(name); i >= 0 {
			view.Columns = append(view.Columns, t.Columns[i])
		}
	}
	return &view
}

// ForReading leaves out a group or stratum column that says only "all".
func (t *Table) ForReading() *Table {
	i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == "group" || c.Name == "stratum" })
	if i < 0 || t.Rows == 0 || t.Columns[i].Text == nil || t.Columns[i].Text(0) != wholeSample || t.Columns[i].Text(t.Rows-1) != wholeSample {
		return t
	}
	view := *t
	view.Columns = slices.Delete(slices.Clone(t.Columns), i, i+1)
	return &view
}

func (t *Table) index(name string) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
}
